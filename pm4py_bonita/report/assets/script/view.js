// Which part of the model the canvas shows.
import { byId, clamp } from "./dom.js";

export const canvas = byId("canvas");
export const overview = byId("overview");

const LARGEST_FIT = 1.15;
const LEGIBLE = 0.7; // for this scale, the canvas may grow higher than its share of the window
const HIGHEST_CANVAS = 1000;
const LARGEST_SCALE = 3;

const model = { width: 1, height: 1 };
// The point of the model that lies in the middle of the canvas, and pixels for each unit.
const view = { x: 0, y: 0, scale: 1 };

const scaleToFit = () =>
  Math.min(canvas.clientWidth / model.width, canvas.clientHeight / model.height, LARGEST_FIT);

export const isZoomed = () => view.scale > 1.001 * scaleToFit();

function draw() {
  if (!canvas.clientWidth) return; // in a frame that is not shown yet
  const width = canvas.clientWidth / view.scale;
  const height = canvas.clientHeight / view.scale;
  const within = (middle, seen, whole) =>
    seen >= whole ? whole / 2 : clamp(middle, seen / 2, whole - seen / 2);
  view.x = within(view.x, width, model.width);
  view.y = within(view.y, height, model.height);
  const seen = { x: view.x - width / 2, y: view.y - height / 2, width, height };
  canvas.setAttribute("viewBox", Object.values(seen).join(" "));
  for (const [name, value] of Object.entries(seen)) byId("window").setAttribute(name, value);
  canvas.classList.toggle("zoomed", isZoomed());
  overview.setAttribute("display", isZoomed() ? "block" : "none");
}

/** Give the canvas the height that the whole model needs, and show that. */
export function fit() {
  const wide = Math.min(canvas.clientWidth / model.width, LARGEST_FIT);
  const room = Math.max(0.72 * innerHeight, Math.min(LEGIBLE * model.height, HIGHEST_CANVAS));
  const least = wide < LEGIBLE ? 280 : 0; // a model that needs zooming needs room for it
  canvas.style.height = `${Math.ceil(Math.max(Math.min(model.height * wide, room), least))}px`;
  view.scale = scaleToFit();
  draw();
}

export function showModelOfSize([width, height]) {
  Object.assign(model, { width, height });
  overview.setAttribute("viewBox", `0 0 ${width} ${height}`);
  fit();
}

export function pan(right, down) {
  lookAt({ x: view.x + right / view.scale, y: view.y + down / view.scale });
}

export function lookAt({ x, y }) {
  Object.assign(view, { x, y });
  draw();
}

/** Zoom so that the model stays put under the pointer, or else in the middle. */
export function zoom(factor, pointer) {
  const frame = canvas.getBoundingClientRect();
  const right = pointer ? pointer.clientX - frame.left - frame.width / 2 : 0;
  const down = pointer ? pointer.clientY - frame.top - frame.height / 2 : 0;
  const scale = clamp(view.scale * factor, scaleToFit(), LARGEST_SCALE);
  view.x += right / view.scale - right / scale;
  view.y += down / view.scale - down / scale;
  view.scale = scale;
  draw();
}

export function bringIntoView(part) {
  const frame = canvas.getBoundingClientRect();
  const { left, top, right, bottom } = part.getBoundingClientRect();
  if (left < frame.left || right > frame.right || top < frame.top || bottom > frame.bottom) {
    pan(
      (left + right - frame.left - frame.right) / 2,
      (top + bottom - frame.top - frame.bottom) / 2,
    );
  }
}

let knownWidth = canvas.clientWidth;
addEventListener("resize", () => {
  if (canvas.clientWidth !== knownWidth) fit();
  knownWidth = canvas.clientWidth;
});
addEventListener("beforeprint", () =>
  canvas.setAttribute("viewBox", overview.getAttribute("viewBox")),
);
addEventListener("afterprint", draw);
