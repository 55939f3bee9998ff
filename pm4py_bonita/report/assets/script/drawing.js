// The shapes and flows on the canvas: which can be clicked, and which are lit.
import { all, byId, wordsOf } from "./dom.js";

const parts = () => all("#drawing [data-node], #drawing [data-flow]");

function keyOf({ dataset: { node, flow } }, stop) {
  if (node) return `node:${node}`;
  return flow in stop.loops ? `loop:${stop.loops[flow]}` : `flow:${flow}`;
}

/** A flow is thin, so an unseen broad line takes its clicks. */
function broaden(flow) {
  const line = flow.querySelector("path").cloneNode();
  line.classList.add("target");
  flow.prepend(line);
}

export function showDrawing(stop, overlay) {
  byId("drawing").innerHTML = stop.drawings[overlay];
  byId("legend").textContent = stop.legends[overlay];
  byId("signs").innerHTML = stop.signs;
  for (const part of parts()) {
    const key = keyOf(part, stop);
    const detail = stop.details[key];
    if (!detail) continue;
    part.dataset.select = key;
    part.setAttribute("tabindex", "0");
    part.setAttribute("role", "button");
    part.setAttribute("aria-label", `${detail.kind}: ${wordsOf(detail.title)}`);
    if (part.dataset.flow) broaden(part);
  }
}

/** Light up what a detail is about. Around a single task or branch, the rest stays clear. */
export function lightUp(detail, stop) {
  const tasks = stop.tasks.filter(([, activity]) => detail?.activities.includes(activity));
  const nodes = new Set([...(detail?.nodes ?? []), ...tasks.map(([node]) => node)].map(String));
  const flows = new Set(detail?.flows.map(String));
  const fades = nodes.size > 0 && !["Task", "Branch", "Choice"].includes(detail.kind);
  for (const part of parts()) {
    const isLit = nodes.has(part.dataset.node) || flows.has(part.dataset.flow);
    part.classList.toggle("lit", isLit);
    part.classList.toggle("faded", fades && !isLit);
  }
}
