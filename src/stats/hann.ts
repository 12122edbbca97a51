/** Hann's taper, sampled at the middle of each slot so that no slot has weight 0. */
export function hann(length: number): Float64Array {
  const taper = new Float64Array(length);
  for (let slot = 0; slot < length; slot++) taper[slot] = Math.sin((Math.PI * (slot + 0.5)) / length) ** 2;
  return taper;
}
