// The case ids behind a detail: shown, copied and saved.
import { byId, bytesOf, saveAs } from "./dom.js";

const SAMPLE = 8;
const idsByVariant = JSON.parse(byId("case-ids").textContent); // null if they were left out
const count = (number) => number.toLocaleString("en-US");
let shownIds = [];

export function showCases(detail) {
  byId("cases").hidden = !idsByVariant || !detail.cases;
  const bits = bytesOf(detail.variants);
  shownIds = (idsByVariant ?? []).filter((_, v) => (bits[v >> 3] >> (v & 7)) & 1).flat();
  const sample = shownIds.slice(0, SAMPLE).map((id) => {
    const element = document.createElement("bdi");
    element.textContent = id;
    return element;
  });
  const others = detail.cases - sample.length;
  byId("case-sample").replaceChildren(...sample, others ? `and ${count(others)} more` : "");
  byId("case-limit").textContent =
    shownIds.length < detail.cases
      ? `To stay small, the page holds ${count(shownIds.length)} of these ${count(detail.cases)} ids.`
      : "";
  byId("copied").textContent = "";
}

/** A spreadsheet would run some texts as formulas, unless an apostrophe stands before them. */
function csvField(text) {
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return `"${inert.replaceAll('"', '""')}"`;
}

async function copyIds() {
  try {
    await navigator.clipboard.writeText(shownIds.join("\n"));
    byId("copied").textContent = `Copied ${count(shownIds.length)}.`;
  } catch {
    byId("copied").textContent = "The browser does not allow copying here. Save them instead.";
  }
}

byId("copy").addEventListener("click", copyIds);
byId("save").addEventListener("click", () => {
  const lines = ["case:concept:name", ...shownIds.map(csvField), ""];
  saveAs("cases.csv", `\ufeff${lines.join("\r\n")}`); // the mark tells Excel that this is UTF-8
});
