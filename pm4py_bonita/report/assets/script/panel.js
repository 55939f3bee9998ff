// The panel that shows the detail that was clicked. The page makes room for it, so it covers nothing.
import { showCases } from "./case_list.js";
import { byId } from "./dom.js";
import { canvas, resized, reveal } from "./view.js";

const panel = byId("panel");
let returnTo = null;

export const isPanelOpen = () => !panel.hidden;

/** Open or close the panel, while the element stays at its height in the window. */
function setOpen(isOpen, anchor) {
  const before = anchor?.getBoundingClientRect().top;
  panel.hidden = !isOpen;
  document.body.classList.toggle("with-panel", isOpen);
  resized();
  if (anchor?.isConnected) scrollBy(0, anchor.getBoundingClientRect().top - before);
}

/** The bar of a histogram that an element is, if it is one. */
function barOf(element) {
  const { spread, low, high } = element.dataset;
  if (!spread) return null;
  const times = Number(element.closest("li").querySelector("b").textContent.replaceAll(",", ""));
  return { spread, low: Number(low), high: Number(high), times, words: element.textContent };
}

/** `spot` is where the click was, in the model's own units, if it was on the model. */
export function openPanel(detail, origin, stop, spot) {
  const [bar, isInside] = [barOf(origin), panel.contains(origin)];
  showCases(detail, bar, stop);
  if (bar && isInside) return;
  byId("panel-kind").textContent = detail.kind;
  byId("panel-name").innerHTML = detail.title;
  byId("panel-note").innerHTML = detail.note;
  byId("panel-blocks").innerHTML = detail.blocks;
  if (!isInside) {
    returnTo = origin;
    setOpen(true, origin);
    if (spot) reveal(spot);
    else origin.scrollIntoView({ block: "nearest" });
  }
  byId("locate").hidden = canvas.contains(returnTo) || !canvas.querySelector(".lit");
  panel.scrollTop = 0;
  panel.focus({ preventScroll: true });
}

export function hidePanel() {
  setOpen(false, null);
}

/** Lead the reader back to where the click was. A flow has a stand-in that takes the focus. */
export function leavePanel() {
  setOpen(false, returnTo);
  const onModel = `[tabindex][data-select="${returnTo?.dataset.select}"]`;
  const wasOnModel = returnTo instanceof SVGElement;
  (wasOnModel ? canvas.querySelector(onModel) : returnTo)?.focus();
}
