/** Every refresh asks for the same two lengths. A file's taper is too large to keep. */
const KEPT = { tapers: 4, longest: 1 << 16 };
const tapers = new Map<number, Float64Array>();

/** Hann's taper, sampled at the middle of each slot so that no slot has weight 0. It may be shared: never change it. */
export function hann(length: number): Float64Array {
  const taper =
    tapers.get(length) ?? new Float64Array(length).map((_, slot) => Math.sin((Math.PI * (slot + 0.5)) / length) ** 2);
  if (tapers.size > KEPT.tapers) tapers.clear();
  if (length <= KEPT.longest) tapers.set(length, taper);
  return taper;
}
