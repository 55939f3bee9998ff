const LONGEST_NAME = 120;

export const byId = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

function inflated(base64) {
  const packed = new Blob([bytesOf(base64)]).stream();
  return new Response(packed.pipeThrough(new DecompressionStream("deflate")));
}

// The three forms that `case_lists.py` packs data in.
export const unpackedJson = (base64) => inflated(base64).json();

export async function unpackedNumbers(base64) {
  const bytes = new Uint8Array(await inflated(base64).arrayBuffer());
  const size = bytes.length / 4;
  return new Uint32Array(size).map(
    (_, at) =>
      bytes[at] |
      (bytes[size + at] << 8) |
      (bytes[2 * size + at] << 16) |
      (bytes[3 * size + at] << 24),
  );
}

export async function unpackedBits(base64) {
  const bytes = new Uint8Array(await inflated(base64).arrayBuffer());
  return (number) => (bytes[number >> 3] >> (number & 7)) & 1;
}

export const shared = await unpackedJson(byId("shared").textContent);

/** The file is named after the log and the words for its content. */
export function saveAs(words, suffix, content) {
  const plain = (text) => text.match(/[\p{L}\p{N}]+/gu)?.join("-") ?? "";
  const name = [...[shared.name, ...words].map(plain).filter(Boolean).join("_")];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content]));
  link.download = name.slice(0, LONGEST_NAME).join("") + suffix;
  link.click();
}

/** The words of some of the page's own HTML. */
export function wordsOf(html) {
  const holder = document.createElement("template");
  holder.innerHTML = html;
  return holder.content.textContent;
}
