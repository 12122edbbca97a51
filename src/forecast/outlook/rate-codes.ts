/** Rates in two bytes each: the logarithm, in steps of 0.14%, from 2^-32 to 2^96 a second. */

const STEPS_AN_OCTAVE = 512;
const LEAST_OCTAVE = -32;
const MISSING = 0xffff;

/** NaN is a rate that is not known. */
export function encodeRate(rate: number): number {
  if (Number.isNaN(rate)) return MISSING;
  return Math.min(Math.max(Math.round((Math.log2(rate) - LEAST_OCTAVE) * STEPS_AN_OCTAVE), 0), MISSING - 1);
}

export function decodeRate(code: number): number {
  if (code === MISSING) return NaN;
  return code && 2 ** (code / STEPS_AN_OCTAVE + LEAST_OCTAVE);
}

/** The newest `most` codes of: `codes`, then `gap` missing ones, then `added`. */
export function appendCodes(codes: Uint16Array, gap: number, added: number[], most: number): Uint16Array {
  const kept = codes.subarray(Math.min(Math.max(codes.length + gap + added.length - most, 0), codes.length));
  const joined = new Uint16Array(kept.length > 0 ? kept.length + gap + added.length : added.length).fill(MISSING);
  joined.set(kept);
  joined.set(added, joined.length - added.length);
  return joined;
}
