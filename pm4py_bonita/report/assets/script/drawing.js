// The shapes and flows on the canvas: which can be clicked, and which are lit.
import { all, byId, wordsOf } from "./dom.js";

const parts = () => all("#drawing [data-node], #drawing [data-flow]");

function keyOf({ dataset: { node, flow } }, stop) {
  if (node) return `node:${node}`;
  return flow in stop.loops ? `loop:${stop.loops[flow]}` : `flow:${flow}`;
}

/** A flow is thin, so an unseen broad line takes its clicks. */
function broadLine(flow) {
  const line = flow.querySelector("path").cloneNode();
  line.classList.add("target");
  return line;
}

/** Flows lie below the shapes, so each has a stand-in for its place in the order of the Tab key. */
function standIn(flow) {
  const group = flow.cloneNode();
  group.removeAttribute("data-flow");
  group.classList.add("stand-in");
  group.append(broadLine(flow));
  return group;
}

export function showDrawing({ stop, stage, overlay: kind, group }) {
  const overlay = group ? `${kind}:${group}` : kind;
  byId("drawing").innerHTML = stop.views[stage].drawings[overlay];
  byId("legend").textContent = stop.legends[overlay];
  byId("signs").innerHTML = stop.signs;
  const placeOf = ({ dataset: { node, flow } }) =>
    stop.order.indexOf(node ? `node:${node}` : `flow:${flow}`) + 1 || stop.order.length + 1;
  const reached = new Set();
  const boundaryEvents = all("#drawing .boundary");
  for (const part of parts().sort((one, other) => placeOf(one) - placeOf(other))) {
    const key = keyOf(part, stop);
    const detail = stop.details[key];
    if (!detail) continue;
    part.dataset.select = key;
    const control = part.dataset.flow ? standIn(part) : part;
    if (part.dataset.flow) part.prepend(broadLine(part));
    if (reached.has(key)) continue;
    reached.add(key);
    control.setAttribute("tabindex", "0");
    control.setAttribute("role", "button");
    control.setAttribute("aria-label", `${detail.kind}: ${wordsOf(detail.title)}`);
    // An open stage stays below its inside, which takes the stage's place in the order.
    const inside = part.dataset.node === stage ? part.nextElementSibling : null;
    part.parentNode.append(...[control, inside].filter(Boolean));
  }
  for (const event of boundaryEvents) event.parentNode.append(event);
}

/** Light up what a detail is about. Around a single task or branch, the rest stays clear. */
export function lightUp(detail, stop) {
  const tasks = stop.tasks.filter(([, activity]) => detail?.activities.includes(activity));
  const nodes = new Set([...(detail?.nodes ?? []), ...tasks.map(([node]) => node)].map(String));
  for (const [stage, members] of Object.entries(stop.stages)) {
    if (members.some((member) => nodes.has(String(member)))) nodes.add(stage);
  }
  const flows = new Set(detail?.flows.map(String));
  const fades = nodes.size > 0 && !["Task", "Branch", "Choice", "Stage"].includes(detail.kind);
  for (const part of parts()) {
    const isLit = nodes.has(part.dataset.node) || flows.has(part.dataset.flow);
    part.classList.toggle("lit", isLit);
    part.classList.toggle("faded", fades && !isLit);
  }
}
