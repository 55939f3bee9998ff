// The list of cases in the panel: shown, copied and saved.
import { casesOf, hasCases, secondsOf } from "./cases.js";
import { byId, saveAs, shared, wordsOf } from "./dom.js";

const FIRST_SHOWN = 10;
const MORE_SHOWN = 200;
const UNITS = [
  ["years", 365.25 * 86400, 2],
  ["days", 86400, 2],
  ["h", 3600, 1],
  ["min", 60, 1],
  ["s", 1, 1],
  ["ms", 0.001, 1],
].slice(shared.inDays ? 0 : 2);

export const count = (number) => number.toLocaleString("en-US");
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
let pending = null; // the list that was asked for last

/** As `duration` in `phrases.py`. */
export function durationOf(seconds) {
  const [unit, length] = UNITS.find(([, size, least]) => seconds >= size * least) ?? ["s", 1];
  const number = seconds / length;
  return `${number.toLocaleString("en-US", { maximumFractionDigits: number < 10 ? 1 : 0 })} ${unit}`;
}

async function listOf(detail, bar, stop) {
  const list = await casesOf(detail, bar, stop);
  const [held, whole] = bar ? [list.times, bar.times] : [list.cases.length, detail.cases];
  const part = `${count(held)} of ${counted(whole, bar ? "time" : "case")}`;
  const words = [detail.kind, wordsOf(detail.title), bar?.words ?? "", "cases"];
  return { ...list, words, limit: held < whole ? `Only ${part}, from the longest cases` : "" };
}

export async function showCases(detail, bar, stop) {
  byId("cases").hidden = true;
  pending = hasCases && (detail.cases || bar) ? listOf(detail, bar, stop) : null;
  const own = pending;
  const list = await own;
  if (!list || own !== pending) return;
  const all = list.limit || list.cases.length === 1 ? "" : "All ";
  const order = list.title && list.cases.length > 1 ? ", slowest first" : "";
  byId("case-heading").textContent =
    `${all}${counted(list.cases.length, "case")}${bar ? ` with ${bar.words}` : ""}${order}`;
  byId("case-limit").textContent = list.limit
    ? `${list.limit}: the page holds no more.`
    : (list.title ?? "");
  byId("copied").textContent = "";
  byId("case-list").replaceChildren();
  showMore(list, FIRST_SHOWN);
  byId("cases").hidden = false;
  if (bar) byId("cases").scrollIntoView({ block: "nearest" });
}

function showMore({ cases }, more) {
  const shown = byId("case-list").children;
  for (const [id, time] of cases.slice(shown.length, shown.length + more)) {
    const [item, name, figure] = ["li", "bdi", "span"].map((tag) => document.createElement(tag));
    name.textContent = id;
    figure.textContent = time ? durationOf(secondsOf(time)) : "";
    item.append(name, figure);
    byId("case-list").append(item);
  }
  byId("more-cases").hidden = shown.length === cases.length;
  byId("more-cases").textContent = `Show more (${count(cases.length - shown.length)} left)`;
}

/** A spreadsheet would run some texts as formulas, unless an apostrophe stands before them. */
function csvField(text) {
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return `"${inert.replaceAll('"', '""')}"`;
}

async function copyIds() {
  const { cases } = await pending;
  try {
    await navigator.clipboard.writeText(cases.map(([id]) => id).join("\n"));
    byId("copied").textContent = `Copied ${count(cases.length)}.`;
  } catch {
    byId("copied").textContent = "The browser does not allow copying here. Save them instead.";
  }
}

async function saveCases() {
  const { cases, title, limit, words } = await pending;
  const headings = [
    "case:concept:name",
    title && csvField(`${title}, in seconds`),
    limit && csvField(limit),
  ];
  const rows = cases.map(([id, time]) =>
    [csvField(id), time ? secondsOf(time) : ""].slice(0, title ? 2 : 1),
  );
  const lines = [headings.filter(Boolean), ...rows, []].map((fields) => fields.join(","));
  saveAs(words, ".csv", `\ufeff${lines.join("\r\n")}`); // the mark tells Excel that this is UTF-8
}

byId("more-cases").addEventListener("click", async () => showMore(await pending, MORE_SHOWN));
byId("copy").addEventListener("click", copyIds);
byId("save").addEventListener("click", saveCases);
