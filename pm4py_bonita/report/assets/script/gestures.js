// Moving and zooming the model with the mouse, the fingers and the keys.
import { byId, clamp } from "./dom.js";
import { canvas, fit, isZoomed, lookAt, overview, pan, zoom } from "./view.js";

const SLIP = 4; // pixels that a pointer may move in a click
const ZOOM_STEP = 1.5;
const KEYS = {
  ArrowLeft: () => pan(-80, 0),
  ArrowRight: () => pan(80, 0),
  ArrowUp: () => pan(0, -80),
  ArrowDown: () => pan(0, 80),
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: fit,
};

const pointers = new Map();
const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;

/** One pointer drags, and two pinch. A captured pointer clicks on no task. */
function onPointerMove(event) {
  const before = pointers.get(event.pointerId);
  if (!before || !event.buttons) return;
  if (!canvas.hasPointerCapture(event.pointerId) && distance(event, before) < SLIP) return;
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, event);
  const other = [...pointers.values()].find((pointer) => pointer !== event);
  if (other) zoom(distance(event, other) / distance(before, other), other);
  else pan(before.clientX - event.clientX, before.clientY - event.clientY);
}

/** The wheel alone scrolls the page. A touchpad reports a pinch as the wheel with Ctrl. */
function onWheel(event) {
  if (event.ctrlKey || event.metaKey) {
    zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -50, 50) / 160), event);
    event.preventDefault();
  } else if (isZoomed() && Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    pan(event.deltaX, 0);
    event.preventDefault();
  }
}

function onKey(event) {
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key.startsWith("Arrow") && !isZoomed()) return;
  event.preventDefault();
  KEYS[event.key]();
}

function onOverview(event) {
  if (event.buttons !== 1) return;
  const toModel = overview.getScreenCTM().inverse();
  lookAt(new DOMPoint(event.clientX, event.clientY).matrixTransform(toModel));
}

export function listenForGestures() {
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button === 0) pointers.set(event.pointerId, event);
  });
  canvas.addEventListener("pointermove", onPointerMove);
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, (event) => pointers.delete(event.pointerId));
  }
  canvas.addEventListener("wheel", onWheel, { passive: false });
  canvas.addEventListener("dblclick", (event) => zoom(2, event));
  canvas.addEventListener("keydown", onKey);
  overview.addEventListener("pointerdown", onOverview);
  overview.addEventListener("pointermove", onOverview);
  byId("zoom-in").addEventListener("click", KEYS["+"]);
  byId("zoom-out").addEventListener("click", KEYS["-"]);
  byId("fit").addEventListener("click", fit);
}
