/** A chain that ends in overflow or in escape. Row `r` holds its moves to states `firsts[r]` to `lasts[r]`. */
export interface Absorbing {
  /** Neither falls from row to row, and they include the row's own state. */
  firsts: number[];
  lasts: number[];
  /** The move from `row` to `column` is at `origins[row] + column`. */
  origins: number[];
  moves: Float64Array;
  overflows: number[];
  escapes: number[];
}

export function emptyAbsorbing(firsts: number[], lasts: number[]): Absorbing {
  let size = 0;
  const origins = firsts.map((first, row) => (size += lasts[row] - first + 1) - lasts[row] - 1);
  return { firsts, lasts, origins, moves: new Float64Array(size), overflows: [], escapes: [] };
}

/** Moves this unlikely change no answer, and would breed slow subnormal numbers. */
const NEGLIGIBLE = 1e-60;

/**
 * The probability of ending in overflow from each state, by banded elimination that never subtracts (Grassmann, Taksar
 * and Heyman 1985), so that the smallest probabilities keep their digits. It overwrites the chain.
 */
export function overflowProbabilities({ firsts, lasts, origins, moves, overflows, escapes }: Absorbing): number[] {
  const size = firsts.length;
  for (let state = 0; state < size; state++) {
    const from = origins[state] + state + 1;
    let to = origins[state] + lasts[state];
    while (to >= from && moves[to] === 0) to--;
    let leaving = overflows[state] + escapes[state];
    for (let at = from; at <= to; at++) leaving += moves[at];
    const inverse = leaving > 0 ? 1 / leaving : 0;
    for (let at = from; at <= to; at++) moves[at] *= inverse;
    overflows[state] *= inverse;
    escapes[state] *= inverse;
    for (let row = state + 1; row < size && firsts[row] <= state; row++) {
      const share = moves[origins[row] + state];
      if (share < NEGLIGIBLE) continue;
      const apart = origins[row] - origins[state];
      for (let at = from; at <= to; at++) moves[at + apart] += share * moves[at];
      overflows[row] += share * overflows[state];
      escapes[row] += share * escapes[state];
    }
  }
  for (let state = size - 1; state >= 0; state--) {
    let sum = overflows[state];
    for (let next = state + 1; next <= lasts[state]; next++) sum += moves[origins[state] + next] * overflows[next];
    overflows[state] = sum;
  }
  return overflows;
}
