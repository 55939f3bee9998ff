// The panel below the model, which shows the detail that was clicked.
import { showCases } from "./cases.js";
import { byId } from "./dom.js";

const panel = byId("panel");
let returnTo = null;

export function openPanel(detail, origin) {
  byId("panel-kind").textContent = detail.kind;
  byId("panel-name").innerHTML = detail.title;
  byId("panel-note").innerHTML = detail.note;
  byId("panel-blocks").innerHTML = detail.blocks;
  showCases(detail);
  panel.hidden = false;
  if (!panel.contains(origin) && origin.isConnected) returnTo = origin;
  if (!byId("model").contains(returnTo)) byId("model").scrollIntoView();
  panel.focus({ preventScroll: true });
  if (panel.getBoundingClientRect().top > innerHeight - 120)
    panel.scrollIntoView({ block: "nearest" });
}

export function hidePanel() {
  panel.hidden = true;
}

/** Lead the reader back to where the click was. */
export function leavePanel() {
  hidePanel();
  returnTo?.focus();
}
