/** Devices differ in when they clear a watermark, and some give the queue's limit under that name. */

/** So many polls must follow one with a queue before a watermark can be faulted. */
const FEWEST_STEPS = 32;
/** A true watermark is under the one before about half of the time. */
const MOST_FALLS = 0.05;

/** Why these are not the largest queue of each poll; null if they may be. A port that keeps dropping may stay at its limit. */
export function watermarkFault(watermarks: Float64Array, lost: Float64Array | null): string | null {
  let [steps, falls, rises] = [0, 0, 0];
  let last = NaN;
  for (let slot = 0; slot < watermarks.length; slot++) {
    const depth = watermarks[slot];
    if (Number.isNaN(depth)) continue;
    if (last > 0 && !(lost && lost[slot] > 0)) {
      steps++;
      falls += Number(depth < last);
      rises += Number(depth > last);
    }
    last = depth;
  }
  if (steps < FEWEST_STEPS || falls > MOST_FALLS * steps) return null;
  return rises + falls === 0
    ? "never changes, so it is the queue's limit, or a peak that is never cleared"
    : 'hardly ever falls, so the device does not clear it at each poll';
}
