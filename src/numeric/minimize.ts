const GOLDEN_STEP = (3 - Math.sqrt(5)) / 2;
const MOST_STEPS = 200;

export interface Minimum {
  at: number;
  value: number;
}

/**
 * A local minimum of `fn` between `low` and `high`, to within `tolerance`: parabolic steps where they make progress,
 * golden-section steps elsewhere (Brent 1973, chapter 5).
 */
export function minimize(fn: (x: number) => number, low: number, high: number, tolerance: number): Minimum {
  const first = low + GOLDEN_STEP * (high - low);
  let best: Minimum = { at: first, value: fn(first) };
  let [second, third] = [best, best];
  let [step, stepBefore] = [0, 0];
  const least = tolerance / 2;
  for (let round = 0; round < MOST_STEPS && Math.max(best.at - low, high - best.at) > tolerance; round++) {
    const room = best.at - low > high - best.at ? low - best.at : high - best.at;
    const parabolic = stepToVertex(best, second, third);
    if (Math.abs(parabolic) < Math.abs(stepBefore) / 2 && best.at + parabolic > low && best.at + parabolic < high) {
      const nearEnd = Math.min(best.at + parabolic - low, high - best.at - parabolic) < tolerance;
      [stepBefore, step] = [step, nearEnd ? Math.sign(room) * least : parabolic];
    } else {
      [stepBefore, step] = [room, GOLDEN_STEP * room];
    }
    const at = best.at + (Math.abs(step) >= least ? step : Math.sign(step || room) * least);
    const tried = { at, value: fn(at) };
    const [better, worse] = tried.value <= best.value ? [tried, best] : [best, tried];
    if (worse.at < better.at) low = worse.at;
    else high = worse.at;
    if (better === tried) [best, second, third] = [tried, best, second];
    else if (tried.value <= second.value || second === best) [second, third] = [tried, second];
    else if (tried.value <= third.value || third === best || third === second) third = tried;
  }
  return best;
}

/** NaN where the three points lie on a line or coincide. */
function stepToVertex(from: Minimum, second: Minimum, third: Minimum): number {
  const one = (from.at - second.at) * (from.value - third.value);
  const other = (from.at - third.at) * (from.value - second.value);
  return ((from.at - third.at) * other - (from.at - second.at) * one) / (2 * (one - other));
}
