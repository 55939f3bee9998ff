// The state of the page: a stop of the slider, an overlay, and perhaps a detail.
import { all, byId, bytesOf, saveAs } from "./dom.js";
import { lightUp, showDrawing } from "./drawing.js";
import { listenForGestures } from "./gestures.js";
import { hidePanel, leavePanel, openPanel } from "./panel.js";
import { bringIntoView, canvas, fit, showModelOfSize } from "./view.js";

const SECTIONS = {
  time: "Time",
  choices: "Choices",
  loops: "Rework",
  variants: "Variants",
  deviations: "Deviations",
  activities: "Activities",
  quality: "Quality",
};

const packed = new Blob([bytesOf(byId("content").textContent)]).stream();
const content = await new Response(packed.pipeThrough(new DecompressionStream("deflate"))).json();
const state = { stop: content.stops.find((stop) => stop.isDefault), overlay: "frequency", detail: null };

function showStop(stop) {
  if (stop !== state.stop) byId("sections").innerHTML = stop.sections;
  Object.assign(state, { stop, detail: null });
  const summary = stop.summary + (stop.isDefault && byId("detail") ? " (default)" : "");
  byId("summary").textContent = summary;
  byId("detail")?.setAttribute("aria-valuetext", summary);
  const present = Object.entries(SECTIONS).filter(([id]) => byId(id));
  document.querySelector("nav").innerHTML = present
    .map(([id, title]) => `<a href="#${id}">${title}</a>`)
    .join("");
  hidePanel();
  showDrawing(stop, state.overlay);
  showModelOfSize(stop.size);
}

function showOverlay(overlay) {
  state.overlay = overlay;
  for (const button of all("[data-overlay]")) {
    button.setAttribute("aria-pressed", button.dataset.overlay === overlay);
  }
  showDrawing(state.stop, overlay);
  lightUp(state.detail, state.stop);
}

function select(origin) {
  const key = origin.dataset.select;
  state.detail = state.stop.details[key] ?? content.details[key];
  lightUp(state.detail, state.stop);
  if (!byId("model").contains(origin)) fit();
  openPanel(state.detail, origin);
}

function deselect() {
  if (!state.detail) return;
  state.detail = null;
  lightUp(null, state.stop);
  leavePanel();
}

addEventListener("click", (event) => {
  const origin = event.target.closest("[data-select]");
  if (origin) select(origin);
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape") deselect();
  if (["Enter", " "].includes(event.key) && event.target.matches("g[data-select]")) {
    event.preventDefault();
    select(event.target);
  }
});
addEventListener("focusin", ({ target }) => {
  if (target !== canvas && canvas.contains(target) && target.matches(":focus-visible")) {
    bringIntoView(target);
  }
});
for (const button of all("[data-overlay]")) {
  button.addEventListener("click", () => showOverlay(button.dataset.overlay));
}
byId("close").addEventListener("click", deselect);
byId("detail")?.addEventListener("input", (event) => showStop(content.stops[event.target.value]));
byId("download")?.addEventListener("click", () => saveAs("model.bpmn", bytesOf(state.stop.bpmn)));
listenForGestures();
showStop(content.stops[byId("detail")?.value ?? 0]);
document.body.classList.add("ready");
