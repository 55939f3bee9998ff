// Which part of the model the canvas shows, on the screen and on paper.
import { all, byId, clamp } from "./dom.js";

export const canvas = byId("canvas");
export const overview = byId("overview");

const LARGEST_FIT = 1.15;
const LARGEST_SCALE = 3;
const SMALLEST_NAME = 11.05; // pixels, when a model opens
const SMALLEST_PRINT = 9.5; // pixels, which is just over 7 points
const PAPER = { width: 960, height: 620, overlap: 90 }; // pixels of A4 or Letter, across
const MOST_PRINTED_PARTS = 50000; // each sheet copies the whole drawing, so a tangle gets few
const EDGE = 24;

const model = { width: 1, height: 1 };
// The point of the model that lies in the middle of the canvas, and pixels for each unit.
const view = { x: 0, y: 0, scale: 1 };
let knownWidth = canvas.clientWidth;

const scaleToFit = () =>
  Math.min(canvas.clientWidth / model.width, canvas.clientHeight / model.height, LARGEST_FIT);

function smallestFont(selector) {
  const sizes = all(selector).map((text) => Number.parseFloat(getComputedStyle(text).fontSize));
  return sizes.reduce((one, other) => Math.min(one, other), 14);
}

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

export function fit() {
  view.scale = scaleToFit();
  draw();
}

/** Show the whole model if its names can be read so, and else its start. */
function open() {
  const room = Math.max(innerHeight - byId("model").firstElementChild.offsetHeight - EDGE, 240);
  const whole = Math.min(canvas.clientWidth / model.width, room / model.height, LARGEST_FIT);
  view.scale = Math.max(whole, SMALLEST_NAME / smallestFont("#drawing .label"));
  const least = view.scale > whole ? 280 : 0; // a model that must be moved needs room for it
  canvas.style.height = `${Math.ceil(clamp(model.height * view.scale, Math.min(least, room), room))}px`;
  draw();
  const starts = all("#drawing > g > g > .start").map((start) => start.getBoundingClientRect());
  const [frame, shape] = [canvas.getBoundingClientRect(), starts.sort((a, b) => a.x - b.x)[0]];
  if (!shape) return;
  // The lower part of the canvas may lie below the first screen.
  const seen = clamp(innerHeight - frame.top - scrollY, 160, frame.height);
  pan(shape.left - frame.left - 2 * EDGE, shape.top - frame.top - seen / 2);
}

/** Cut the model into as many sheets as keep its smallest text legible. */
function paginate() {
  const whole = Math.min(PAPER.width / model.width, PAPER.height / model.height, 1);
  const affordable = MOST_PRINTED_PARTS / byId("drawing").querySelectorAll("*").length;
  const paper = affordable * PAPER.width * PAPER.height;
  const largest = Math.sqrt(paper / (model.width * model.height));
  const scale = Math.max(whole, Math.min(largest, SMALLEST_PRINT / smallestFont("#drawing text")));
  const starts = (length, paper) => {
    const [seen, step] = [paper / scale, (paper - PAPER.overlap) / scale];
    const sheets = 1 + Math.max(0, Math.ceil((length - seen) / step - 1e-6));
    return Array.from({ length: sheets }, (_, at) => [
      at * step,
      Math.min(seen, length - at * step),
    ]);
  };
  const [rows, columns] = [starts(model.height, PAPER.height), starts(model.width, PAPER.width)];
  const sheets = rows.flatMap(([y, height], row) =>
    columns.map(
      ([x, width], column) =>
        `<figure><figcaption>Row ${row + 1} of ${rows.length}, part ${column + 1} of ${columns.length}</figcaption>` +
        `<svg viewBox="${x} ${y} ${width} ${height}" width="${width * scale}" height="${height * scale}">` +
        '<use href="#drawing"/></svg></figure>',
    ),
  );
  byId("pages").innerHTML = sheets.join("");
}

export function showModelOfSize([width, height]) {
  Object.assign(model, { width, height });
  overview.setAttribute("viewBox", `0 0 ${width} ${height}`);
  open();
  paginate();
}

/** The canvas has another width. What is shown keeps its size and its left edge. */
export function resized() {
  view.x += (canvas.clientWidth - knownWidth) / 2 / view.scale;
  knownWidth = canvas.clientWidth;
  draw();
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

/** Two corners, in the model's own units: of a shape, or around a click on a flow. */
export function spotOf(part, click) {
  const box = part.getBoundingClientRect();
  const isLine = part.dataset.flow && click?.detail;
  const corners = isLine
    ? [-EDGE, EDGE].map((by) => new DOMPoint(click.clientX + by, click.clientY + by))
    : [new DOMPoint(box.left, box.top), new DOMPoint(box.right, box.bottom)];
  return corners.map((corner) => corner.matrixTransform(canvas.getScreenCTM().inverse()));
}

/** Move the model, and then the page, just so far that the spot can be seen. */
export function reveal(spot) {
  const onScreen = () => spot.map((corner) => corner.matrixTransform(canvas.getScreenCTM()));
  const beyond = (low, high, from, to) =>
    Math.min(low - from - EDGE, Math.max(0, high - to + EDGE));
  const frame = canvas.getBoundingClientRect();
  const [first, last] = onScreen();
  pan(
    beyond(first.x, last.x, frame.left, frame.right),
    beyond(first.y, last.y, frame.top, frame.bottom),
  );
  const covered = Number.parseFloat(getComputedStyle(document.body).paddingBottom);
  const [top, bottom] = onScreen();
  scrollBy(0, beyond(top.y, bottom.y, 0, innerHeight - covered));
}

addEventListener("resize", () => {
  if (canvas.clientWidth !== knownWidth && !matchMedia("print").matches) open();
  knownWidth = canvas.clientWidth;
});
