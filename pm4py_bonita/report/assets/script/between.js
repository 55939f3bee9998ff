// The time between two activities that the reader picks, against a deadline.
import { count, counted, durationOf } from "./case_list.js";
import { timesBetween } from "./cases.js";
import { byId, shared } from "./dom.js";

async function answer(event) {
  event.preventDefault();
  const pair = [byId("between-from"), byId("between-to")];
  const { times, unfinished } = await timesBetween(...pair.map((each) => Number(each.value)));
  const deadline = byId("deadline").value * byId("deadline-unit").value;
  const late = new Map(times.filter(([, seconds]) => seconds > deadline));
  const sorted = times.map(([, seconds]) => seconds).sort((one, other) => one - other);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  const share = `${((100 * late.size) / times.length).toFixed(1)}%`;
  byId("between-result").textContent = [
    times.length
      ? `Late: ${count(late.size)} of ${counted(times.length, "case")} (${share}).`
      : "No case has them in this order.",
    times.length ? `The median is ${durationOf(median)}.` : "",
    unfinished ? `Not counted: ${counted(unfinished, "case")} with the first alone.` : "",
  ].join(" ");
  byId("late").hidden = !late.size;
  byId("late").dataset.select = "late";
  shared.details.late = {
    kind: "Late",
    title: pair.map((each) => each.selectedOptions[0].innerHTML).join(" → "),
    note: "",
    blocks: "",
    nodes: [],
    flows: [],
    activities: pair.map((each) => each.selectedOptions[0].textContent),
    cases: late.size,
    byCase: true,
    has: (each) => late.has(each),
    spreads: [{ title: "Time between the two", seconds: late }],
  };
}

export function listenForDeadlines() {
  byId("between-form")?.addEventListener("submit", answer);
}
