// The state of the page: a stop of the slider, an overlay, and perhaps a detail.
import { listenForDeadlines } from "./between.js";
import { all, byId, bytesOf, saveAs, shared, unpackedJson } from "./dom.js";
import { lightUp, showDrawing } from "./drawing.js";
import { listenForGestures } from "./gestures.js";
import { hidePanel, isPanelOpen, leavePanel, openPanel } from "./panel.js";
import { canvas, pan, reveal, showModelOfSize, spotOf } from "./view.js";

const SECTIONS = {
  time: "Time",
  drivers: "Drivers",
  groups: "Groups",
  open: "Open cases",
  handovers: "Hand-overs",
  choices: "Choices",
  loops: "Rework",
  variants: "Variants",
  deviations: "Deviations",
  activities: "Activities",
  quality: "Quality",
};

const slider = byId("detail"); // a page with one model has none
const stops = all(".stop");
const unpacked = (element) => unpackedJson(element.textContent);
const state = {
  stop: await unpacked(stops[slider?.defaultValue ?? 0]),
  stage: "", // the key of the one that is open
  overlay: "frequency",
  group: "", // the number of the one that is shown, which only the default stop can do
  detail: null,
  isGoingBack: false, // the page has asked the browser for that, which answers later
};

function showStop(stop) {
  if (stop !== state.stop) byId("sections").innerHTML = stop.sections;
  Object.assign(state, { stop, stage: "", group: "", detail: null });
  Object.assign(byId("group") ?? {}, { value: "", disabled: !stop.isDefault });
  const summary = stop.summary + (stop.isDefault && slider ? " (default)" : "");
  byId("summary").textContent = summary;
  byId("call").textContent = stop.call;
  slider?.setAttribute("aria-valuetext", summary);
  const present = Object.entries(SECTIONS).filter(([id]) => byId(id));
  document.querySelector("nav").innerHTML = present
    .map(([id, title]) => `<a href="#${id}">${title}</a>`)
    .join("");
  hidePanel();
  showDrawing(state);
  showModelOfSize(stop.views[""].size);
}

function showOverlay(overlay) {
  state.overlay = overlay;
  for (const button of all("[data-overlay]")) {
    button.setAttribute("aria-pressed", button.dataset.overlay === overlay);
  }
  showDrawing(state);
  lightUp(state.detail, state.stop);
}

/** Open a stage in place, or close it. Gives its new shape, which stands where the old one did. */
function toggleStage(shape) {
  const [key, before] = [shape.dataset.node, shape.getBoundingClientRect()];
  state.stage = state.stage === key ? "" : key;
  showDrawing(state);
  showModelOfSize(state.stop.views[state.stage].size);
  const fresh = canvas.querySelector(`[data-node="${key}"]`);
  const [after, frame] = [fresh, canvas].map((each) => each.getBoundingClientRect());
  const aim = state.stage ? { x: frame.x + 40, y: frame.y + 20 } : before;
  pan(after.x - aim.x, after.y - aim.y);
  return fresh;
}

/** An open panel is a step in the browser's history, so that Back closes it. */
function select(clicked, click) {
  const isStage = clicked.dataset.node in state.stop.stages;
  const origin = isStage ? toggleStage(clicked) : clicked;
  const key = origin.dataset.select;
  const spot = canvas.contains(origin) ? spotOf(origin, click) : null;
  if (!history.state?.hasPanel) history.pushState({ hasPanel: true }, "");
  state.detail = state.stop.details[key] ?? shared.details[key];
  lightUp(state.detail, state.stop);
  openPanel(state.detail, origin, state.stop, spot);
}

function deselect() {
  if (!isPanelOpen()) return;
  state.detail = null;
  lightUp(null, state.stop);
  leavePanel();
  if (history.state?.hasPanel && !state.isGoingBack) {
    state.isGoingBack = true;
    history.back();
  }
}

/** Back closes the panel, but not one that was opened while the page's own step was under way. */
function onHistory() {
  const wasOwnStep = state.isGoingBack;
  state.isGoingBack = false;
  if (history.state?.hasPanel) return;
  if (wasOwnStep && isPanelOpen()) history.pushState({ hasPanel: true }, "");
  else deselect();
}

function locate() {
  byId("model").scrollIntoView();
  reveal(spotOf(canvas.querySelector("[data-node].lit")));
}

history.scrollRestoration = "manual";
addEventListener("popstate", onHistory);
addEventListener("click", (event) => {
  const origin = event.target.closest("[data-select]");
  if (origin) select(origin, event);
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
    reveal(spotOf(target));
  }
});
for (const button of all("[data-overlay]")) {
  button.addEventListener("click", () => showOverlay(button.dataset.overlay));
}
byId("close").addEventListener("click", deselect);
byId("locate").addEventListener("click", locate);
byId("download")?.addEventListener("click", () =>
  saveAs(["model", `${state.stop.fit} percent fit`], ".bpmn", bytesOf(state.stop.bpmn)),
);
byId("group")?.addEventListener("change", ({ target }) => {
  state.group = target.value;
  showOverlay(state.overlay);
});
listenForGestures();
listenForDeadlines();
showStop(state.stop);

// The page can be used by now. Only the slider needs the other stops.
if (slider) {
  const loaded = await Promise.all(
    stops.map((stop, at) => (at === Number(slider.defaultValue) ? state.stop : unpacked(stop))),
  );
  slider.addEventListener("input", () => showStop(loaded[slider.value]));
  if (slider.value !== slider.defaultValue) showStop(loaded[slider.value]);
}
document.body.classList.add("ready");
