"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const canvas = byId("canvas");
const overview = byId("overview");
const { width, height } = overview.viewBox.baseVal;
const whole = { x: 0, y: 0, width, height };
const LEGIBLE = 0.6; // below this scale the labels are too small to read
const COMFORTABLE = 0.8;

// The point of the model that lies in the middle of the canvas, and pixels for each unit.
const view = { x: 0, y: 0, scale: 1 };

const scaleToFit = (box) =>
  Math.min(canvas.clientWidth / box.width, canvas.clientHeight / box.height, 1.2);

function draw() {
  if (!canvas.clientWidth) return; // in a frame that is not shown yet
  view.x = clamp(view.x, 0, width);
  view.y = clamp(view.y, 0, height);
  const seen = { width: canvas.clientWidth / view.scale, height: canvas.clientHeight / view.scale };
  seen.x = view.x - seen.width / 2;
  seen.y = view.y - seen.height / 2;
  canvas.setAttribute("viewBox", `${seen.x} ${seen.y} ${seen.width} ${seen.height}`);
  for (const [name, value] of Object.entries(seen)) byId("window").setAttribute(name, value);
}

function fit(box) {
  view.scale = scaleToFit(box);
  view.x = box.x + box.width / 2;
  view.y = box.y + box.height / 2;
  draw();
}

function pan(right, down) {
  view.x += right / view.scale;
  view.y += down / view.scale;
  draw();
}

/** Zoom so that the model stays put under `point`, or else in the middle. */
function zoom(factor, point) {
  const frame = canvas.getBoundingClientRect();
  const right = point ? point.clientX - frame.left - frame.width / 2 : 0;
  const down = point ? point.clientY - frame.top - frame.height / 2 : 0;
  const scale = clamp(view.scale * factor, scaleToFit(whole) / 2, 4);
  view.x += right / view.scale - right / scale;
  view.y += down / view.scale - down / scale;
  view.scale = scale;
  draw();
}

/** Show the whole model if it can be read so. Else show its beginning, above an overview. */
function showOpening() {
  const room = Math.max(320, 0.66 * innerHeight);
  const fitting = Math.min(canvas.clientWidth / width, room / height, 1.2);
  const scale = fitting < LEGIBLE ? COMFORTABLE : fitting;
  canvas.style.height = `${clamp(height * scale + 2, 240, room + 2)}px`;
  overview.setAttribute("display", fitting < LEGIBLE ? "block" : "none");
  if (fitting >= LEGIBLE) return fit(whole);
  const start = canvas.querySelector("circle").cy.baseVal.value;
  const half = Math.min(canvas.clientHeight / scale, height) / 2;
  view.scale = scale;
  view.x = Math.min(canvas.clientWidth / scale, width) / 2;
  view.y = clamp(start, half, height - half);
  draw();
}

// One pointer drags, and two pinch.
const pointers = new Map();
const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;
canvas.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, event);
});
canvas.addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return;
  pointers.set(event.pointerId, event);
  const other = [...pointers.values()].find((pointer) => pointer !== event);
  if (other) zoom(distance(event, other) / distance(before, other), other);
  else pan(before.clientX - event.clientX, before.clientY - event.clientY);
});
canvas.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX, 0);
  else zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -100, 100) / 400), event);
}, { passive: false });

const KEYS = {
  ArrowLeft: () => pan(-80, 0),
  ArrowRight: () => pan(80, 0),
  ArrowUp: () => pan(0, -80),
  ArrowDown: () => pan(0, 80),
  "+": () => zoom(1.3),
  "-": () => zoom(1 / 1.3),
};
canvas.addEventListener("keydown", (event) => {
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
byId("zoom-in").addEventListener("click", KEYS["+"]);
byId("zoom-out").addEventListener("click", KEYS["-"]);
byId("fit").addEventListener("click", () => fit(whole));

for (const type of ["pointerdown", "pointermove"]) {
  overview.addEventListener(type, (event) => {
    if (event.buttons !== 1) return;
    const toModel = overview.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toModel);
    Object.assign(view, { x, y });
    draw();
  });
}

for (const button of all("[data-switch]")) {
  button.addEventListener("click", () => {
    for (const other of all("[data-switch]")) other.setAttribute("aria-pressed", other === button);
    for (const part of all("[data-overlay]")) {
      const chosen = part.dataset.overlay === button.dataset.switch;
      part.setAttribute("display", chosen ? "inline" : "none");
    }
  });
}

/** Fade everything but these flows and nodes, and bring them into view. */
function highlight({ flows, nodes }) {
  const kept = { flow: new Set(flows.split(" ")), node: new Set(nodes.split(" ")) };
  const boxes = [];
  for (const part of all("[data-flow], [data-node]")) {
    const keep = kept.flow.has(part.dataset.flow) || kept.node.has(part.dataset.node);
    part.classList.toggle("faded", !keep);
    if (keep && !part.closest('[display="none"]')) boxes.push(part.getBBox());
  }
  const x = Math.min(...boxes.map((box) => box.x)) - 40;
  const y = Math.min(...boxes.map((box) => box.y)) - 40;
  const right = Math.max(...boxes.map((box) => box.x + box.width)) + 40;
  const bottom = Math.max(...boxes.map((box) => box.y + box.height)) + 40;
  fit({ x, y, width: right - x, height: bottom - y });
  byId("show-all").hidden = false;
  byId("model").scrollIntoView();
}
for (const button of all("button.show")) {
  button.addEventListener("click", () => highlight(button.dataset));
}
byId("show-all").addEventListener("click", () => {
  for (const part of all(".faded")) part.classList.remove("faded");
  byId("show-all").hidden = true;
  showOpening();
});

let knownWidth = canvas.clientWidth;
addEventListener("resize", () => {
  if (canvas.clientWidth !== knownWidth) showOpening();
  knownWidth = canvas.clientWidth;
});
addEventListener("beforeprint", () => canvas.setAttribute("viewBox", `0 0 ${width} ${height}`));
addEventListener("afterprint", draw);
showOpening();
