import { addProduct, get, getPair, set, setInteger, setPair, sumOf } from './arrays';

export function sumOfProducts(one: usize, other: usize, count: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let at = 0;
  for (; at + 4 <= count; at += 4) {
    even = addProduct(even, getPair(one, at), getPair(other, at));
    odd = addProduct(odd, getPair(one, at + 2), getPair(other, at + 2));
  }
  let sum = sumOf(f64x2.add(even, odd));
  for (; at < count; at++) sum += get(one, at) * get(other, at);
  return sum;
}

/**
 * Goertzel's recurrence on four runs of `length` values at once, which are interleaved in `values`. `states` gets each
 * run's last state, and then each one's state before that.
 */
export function goertzel(values: usize, length: i32, twiceCosine: f64, states: usize): void {
  const factor = f64x2.splat(twiceCosine);
  let lastLow = f64x2.splat(0);
  let lastHigh = lastLow;
  let beforeLow = lastLow;
  let beforeHigh = lastLow;
  for (let at = 0; at < 4 * length; at += 4) {
    const nextLow = addProduct(f64x2.sub(getPair(values, at), beforeLow), factor, lastLow);
    const nextHigh = addProduct(f64x2.sub(getPair(values, at + 2), beforeHigh), factor, lastHigh);
    beforeLow = lastLow;
    beforeHigh = lastHigh;
    lastLow = nextLow;
    lastHigh = nextHigh;
  }
  setPair(states, 0, lastLow);
  setPair(states, 2, lastHigh);
  setPair(states, 4, beforeLow);
  setPair(states, 6, beforeHigh);
}

/**
 * One octave of Mallat's pyramid: the first `count` values become the smooth coefficients, and the result is the sum of
 * the squares of the details. `filters` has the six taps of the smoothing filter, then those of the detail filter.
 */
export function waveletOctave(values: usize, count: i32, filters: usize): f64 {
  let squares: f64 = 0;
  for (let index = 0; index < count; index++) {
    const one = getPair(values, 2 * index);
    const two = getPair(values, 2 * index + 2);
    const three = getPair(values, 2 * index + 4);
    const smooth = addProduct(f64x2.mul(one, getPair(filters, 0)), two, getPair(filters, 2));
    const detail = addProduct(f64x2.mul(one, getPair(filters, 6)), two, getPair(filters, 8));
    const coefficient = sumOf(addProduct(detail, three, getPair(filters, 10)));
    set(values, index, sumOf(addProduct(smooth, three, getPair(filters, 4))));
    squares += coefficient * coefficient;
  }
  return squares;
}

/**
 * Lists in `peaks` the bins from `first` to `last` whose square is over `ratio` times the mean of its neighbours, from
 * `nearest` to `farthest` bins away, and gives their number. `squares` go on for `farthest` bins beyond the last, and
 * `sums` gets the sum of those before each bin.
 */
export function findPeaks(
  squares: usize,
  first: i32,
  last: i32,
  nearest: i32,
  farthest: i32,
  ratio: f64,
  sums: usize,
  peaks: usize,
): i32 {
  let sum: f64 = 0;
  for (let bin = 0; bin <= last + farthest + 1; bin++) {
    set(sums, bin, sum);
    sum += get(squares, bin);
  }
  let found = 0;
  for (let bin = first; bin <= last; bin++) {
    const reach = min(farthest, bin - 1);
    const own = get(sums, bin + nearest) - get(sums, bin - nearest + 1);
    const around = get(sums, bin + reach + 1) - get(sums, bin - reach) - own;
    if (get(squares, bin) * f64(2 * (reach - nearest + 1)) > ratio * around) setInteger(peaks, found++, bin);
  }
  return found;
}
