// Finds the cases behind a detail, with their times. `case_lists.py` explains the data.
import { byId, unpackedBits, unpackedJson, unpackedNumbers } from "./dom.js";

const EXACT_SECONDS = 60;
const packedCases = JSON.parse(byId("case-data").textContent); // null if they were left out
const remembered = new Map();

export const hasCases = packedCases !== null;

function once(unpack, base64) {
  if (!remembered.has(base64)) remembered.set(base64, unpack(base64));
  return remembered.get(base64);
}

const numbers = (base64) => once(unpackedNumbers, base64);

export function secondsOf(code) {
  const exact = Math.min(code - 1, 1000 * EXACT_SECONDS);
  return exact / 1000 + (code - 1 - exact);
}

/** For each variant, the positions in it of the rows that have this key. */
async function positionsOf(rows, key) {
  const [keys, steps, lengths] = await Promise.all(
    [rows.keys, rows.steps, packedCases.lengths].map(numbers),
  );
  const positions = new Map();
  let [variant, position] = [0, 0];
  steps.forEach((step, at) => {
    for (position += step; position >= lengths[variant]; variant++) position -= lengths[variant];
    if (keys[at] !== key) return;
    if (!positions.has(variant)) positions.set(variant, []);
    positions.get(variant).push(position);
  });
  return positions;
}

/** For each case that the page holds, its number in the whole log. */
async function numbersInLog() {
  const [isHeld, { length }] = [
    await unpackedBits(packedCases.held),
    await numbers(packedCases.variants),
  ];
  const found = [];
  for (let each = 0; found.length < length; each++) if (isHeld(each)) found.push(each);
  return found;
}

/** Tells `note` each time of a spread, with its case. */
async function eachTime(spread, isInDetail, stop, note) {
  const variants = await numbers(packedCases.variants);
  if (spread.cases) {
    const [cases, times] = await Promise.all([spread.cases, spread.times].map(numbers));
    const timeOf = new Map([...cases].map((each, at) => [each, times[at]]));
    for (const [each, number] of (await once(numbersInLog, "")).entries())
      note(each, timeOf.get(number));
    return;
  }
  const times = await numbers(packedCases[spread.column]);
  if (!spread.rows) {
    for (const each of variants.keys()) if (isInDetail(each)) note(each, times[each]);
    return;
  }
  const rows = stop.rows[spread.rows] ?? packedCases.rows[spread.rows];
  const positions = await positionsOf(rows, spread.key);
  const lengths = await numbers(packedCases.lengths);
  let first = 0;
  variants.forEach((variant, each) => {
    for (const position of positions.get(variant) ?? []) note(each, times[first + position]);
    first += lengths[variant];
  });
}

/**
 * The cases of a detail, or those with a time in one bar of its histogram. Each comes with its
 * longest such time, and the slowest is first. `times` counts all that were found.
 */
export async function casesOf(detail, bar, stop) {
  const ids = await once(unpackedJson, packedCases.ids);
  const variants = await numbers(packedCases.variants);
  const [isMember, inLog] = [await unpackedBits(detail.members), await once(numbersInLog, "")];
  const isInDetail = (each) => isMember((detail.byCase ? inLog : variants)[each]);
  const spread = detail.spreads[bar?.spread ?? 0];
  const longest = new Uint32Array(ids.length);
  let times = 0;
  const note = (each, time) => {
    if (!time || (bar && (time < bar.low || time >= bar.high))) return;
    longest[each] = Math.max(longest[each], time);
    times++;
  };
  if (spread) await eachTime(spread, isInDetail, stop, note);
  const found = [...ids.keys()].filter((each) => (bar ? longest[each] : isInDetail(each)));
  found.sort((one, other) => longest[other] - longest[one]);
  return { cases: found.map((each) => [ids[each], longest[each]]), times, title: spread?.title };
}
