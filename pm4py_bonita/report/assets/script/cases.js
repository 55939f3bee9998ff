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

function codeOf(seconds) {
  const exact = Math.min(seconds, EXACT_SECONDS);
  return 1 + Math.round(1000 * exact) + Math.floor(seconds - exact);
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

/** A spread that the reader asked for has its `seconds` at hand, and any other has them packed. */
async function timesByCase({ seconds, cases, times }) {
  if (seconds) return new Map([...seconds].map(([each, time]) => [each, codeOf(time)]));
  const [own, codes] = await Promise.all([cases, times].map(numbers));
  return new Map([...own].map((each, at) => [each, codes[at]]));
}

/** Tells `note` each time of a spread, with its case. */
async function eachTime(spread, isInDetail, stop, note) {
  const variants = await numbers(packedCases.variants);
  if (spread.cases || spread.seconds) {
    const timeOf = await timesByCase(spread);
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
  const isMember = detail.has ?? (await unpackedBits(detail.members));
  const inLog = await once(numbersInLog, "");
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

/** For each case that has both activities: its number in the log, and the seconds between them. */
export async function timesBetween(first, second) {
  const { rows, since, wait } = packedCases;
  const [begins, ends, variants, lengths, gaps, inLog] = await Promise.all([
    ...[first, second].map((activity) => positionsOf(rows.activity, activity)),
    ...[packedCases.variants, packedCases.lengths, since ?? wait].map(numbers),
    once(numbersInLog, ""),
  ]);
  const found = { times: [], unfinished: 0 };
  let offset = 0;
  variants.forEach((variant, each) => {
    const begin = begins.get(variant)?.[0];
    const end = ends.get(variant)?.find((position) => position > begin);
    if (end) {
      const own = [...gaps.subarray(offset + begin + 1, offset + end + 1)];
      found.times.push([inLog[each], own.reduce((sum, gap) => sum + secondsOf(gap), 0)]);
    } else if (begin !== undefined) found.unfinished++;
    offset += lengths[variant];
  });
  return found;
}
