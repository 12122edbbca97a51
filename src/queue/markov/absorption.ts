/** Moves this unlikely change no answer, and would breed slow subnormal numbers. */
const NEGLIGIBLE = 1e-60;

/** Working space that every solution reuses. One that needs more has its own, which is then freed. */
const KEPT_SPACE = new Float64Array(1 << 17);

/**
 * A chain that ends in overflow or in escape, given one state at a time. Each is at once rid of its moves to earlier
 * states, by an elimination that never subtracts (Grassmann, Taksar and Heyman 1985), so that the smallest
 * probabilities keep their digits. Only one may be under way at a time.
 */
export class Absorbing {
  /** To be filled with the next state's moves, before {@link add}. */
  readonly moves: Float64Array;
  /** A state's moves to the states after it and before `ends[state]`, each at `origins[state]` plus its target. */
  private onward = KEPT_SPACE;
  private readonly origins: number[] = [];
  private readonly ends: number[] = [];
  private readonly overflows: number[] = [];
  private readonly escapes: number[] = [];
  private used = 0;

  constructor(size: number) {
    this.moves = new Float64Array(size);
  }

  /** Takes the next state, whose `moves` lie from `first` up to `end`, and clears them. */
  add(first: number, end: number, overflow: number, escape: number): void {
    const { moves, ends, overflows, escapes } = this;
    const state = ends.length;
    end = Math.max(end, state + 1, state > 0 ? ends[state - 1] : 0);
    let earlier = first;
    for (; earlier + 4 <= state; earlier += 4) this.passThroughFour(earlier);
    for (; earlier < state; earlier++) this.passThrough(earlier, earlier + 1, ends[earlier]);
    for (earlier = first; earlier < state; earlier++) {
      overflow += moves[earlier] * overflows[earlier];
      escape += moves[earlier] * escapes[earlier];
      moves[earlier] = 0;
    }
    moves[state] = 0;

    let leaving = overflow + escape;
    for (let to = state + 1; to < end; to++) leaving += moves[to];
    const inverse = leaving > 0 ? 1 / leaving : 0;
    const origin = this.used - state - 1;
    const onward = this.reserve(end - state - 1);
    for (let to = state + 1; to < end; to++) {
      onward[origin + to] = moves[to] * inverse;
      moves[to] = 0;
    }
    this.origins.push(origin);
    ends.push(end);
    overflows.push(overflow * inverse);
    escapes.push(escape * inverse);
  }

  /** The probability of ending in overflow from each state, once all are added. */
  solve(): number[] {
    const { onward, origins, ends, overflows } = this;
    for (let state = ends.length - 1; state >= 0; state--) {
      const origin = origins[state];
      let sum = overflows[state];
      for (let to = state + 1; to < ends[state]; to++) sum += onward[origin + to] * overflows[to];
      overflows[state] = sum;
    }
    return overflows;
  }

  private reserve(length: number): Float64Array {
    this.used += length;
    if (this.used > this.onward.length) {
      const larger = new Float64Array(2 * this.used);
      larger.set(this.onward);
      this.onward = larger;
    }
    return this.onward;
  }

  /** Sends the move to an earlier state on, to that state's targets from `from` up to `end`. */
  private passThrough(state: number, from: number, end: number): void {
    const { moves, onward } = this;
    if (moves[state] < NEGLIGIBLE) moves[state] = 0;
    const share = moves[state];
    const origin = this.origins[state];
    if (share > 0) for (let to = from; to < end; to++) moves[to] += share * onward[origin + to];
  }

  /** The same for four states in one sweep, which is where a solution spends its time. */
  private passThroughFour(state: number): void {
    const { moves, onward, origins, ends } = this;
    const from = state + 4;
    const shared = Math.max(ends[state], from);
    for (let one = state; one < from; one++) {
      this.passThrough(one, one + 1, Math.min(from, ends[one]));
      if (ends[one] > shared) this.passThrough(one, shared, ends[one]);
    }
    const first = moves[state];
    const second = moves[state + 1];
    const third = moves[state + 2];
    const fourth = moves[state + 3];
    const atFirst = origins[state] | 0;
    const atSecond = origins[state + 1] | 0;
    const atThird = origins[state + 2] | 0;
    const atFourth = origins[state + 3] | 0;
    for (let to = from; to < shared; to++) {
      moves[to] +=
        first * onward[(atFirst + to) | 0] +
        second * onward[(atSecond + to) | 0] +
        (third * onward[(atThird + to) | 0] + fourth * onward[(atFourth + to) | 0]);
    }
  }
}
