/** A vector holds one complex number. `turns` holds exp(−2πi k / size), for k up to three quarters of the size. */
import { addProduct, getPair, setPair, get, set } from './arrays';

function swap(value: v128): v128 {
  return v128.shuffle<f64>(value, value, 1, 0);
}

function conjugate(value: v128): v128 {
  return v128.xor(value, f64x2(0, -0));
}

function realPart(turn: usize): v128 {
  return v128.load64_splat(turn);
}

/** With the signs that {@link times} needs. */
function imaginaryPart(turn: usize): v128 {
  return v128.xor(v128.load64_splat(turn, 8), f64x2(-0, 0));
}

function times(value: v128, real: v128, imaginary: v128): v128 {
  return f64x2.add(f64x2.mul(value, real), f64x2.mul(swap(value), imaginary));
}

/** One radix-4 pass of Stockham's transform, which needs no reordering. Lengths are in bytes. */
function passOfFour(from: usize, to: usize, turns: usize, whole: usize, stride: usize): void {
  const quarter = whole >> 2;
  for (let group: usize = 0; group < quarter; group += stride) {
    const real1 = realPart(turns + 2 * group);
    const real2 = realPart(turns + 4 * group);
    const real3 = realPart(turns + 6 * group);
    const imaginary1 = imaginaryPart(turns + 2 * group);
    const imaginary2 = imaginaryPart(turns + 4 * group);
    const imaginary3 = imaginaryPart(turns + 6 * group);
    let target = to + 4 * group;
    for (let source = from + group, end = source + stride; source < end; source += 16, target += 16) {
      const first = v128.load(source);
      const second = v128.load(source + quarter);
      const third = v128.load(source + 2 * quarter);
      const fourth = v128.load(source + 3 * quarter);
      const evenSum = f64x2.add(first, third);
      const evenGap = f64x2.sub(first, third);
      const oddSum = f64x2.add(second, fourth);
      const oddGap = conjugate(swap(f64x2.sub(second, fourth)));
      v128.store(target, f64x2.add(evenSum, oddSum));
      v128.store(target + stride, times(f64x2.add(evenGap, oddGap), real1, imaginary1));
      v128.store(target + 2 * stride, times(f64x2.sub(evenSum, oddSum), real2, imaginary2));
      v128.store(target + 3 * stride, times(f64x2.sub(evenGap, oddGap), real3, imaginary3));
    }
  }
}

function lastPassOfTwo(values: usize, half: usize): void {
  for (let at = values; at < values + half; at += 16) {
    const first = v128.load(at);
    const second = v128.load(at + half);
    v128.store(at, f64x2.add(first, second));
    v128.store(at + half, f64x2.sub(first, second));
  }
}

/** Takes the transform of the even and odd values, as one complex series, to that of the real series. */
function separate(from: usize, to: usize, turns: usize, whole: usize): void {
  const half = f64x2.splat(0.5);
  v128.store(from + whole, v128.load(from));
  for (let low: usize = 0; low * 2 <= whole; low += 16) {
    const bin = f64x2.mul(v128.load(from + low), half);
    const mirror = conjugate(f64x2.mul(v128.load(from + whole - low), half));
    const even = f64x2.add(bin, mirror);
    const odd = times(conjugate(swap(f64x2.sub(bin, mirror))), realPart(turns + low), imaginaryPart(turns + low));
    v128.store(to + low, f64x2.add(even, odd));
    v128.store(to + whole - low, conjugate(f64x2.sub(even, odd)));
  }
}

/** Puts bins 0 to `size / 2` of the transform of `values`, which it spoils, in `bins`. Both hold `size + 2` doubles. */
export function realTransform(values: usize, bins: usize, turns: usize, size: i32): void {
  const whole = usize(size << 3);
  let from = values;
  let to = bins;
  let stride: usize = 16;
  for (; stride * 4 <= whole; stride *= 4) {
    passOfFour(from, to, turns, whole, stride);
    const written = to;
    to = from;
    from = written;
  }
  if (stride < whole) lastPassOfTwo(from, stride);
  separate(from, bins, turns, whole);
}

/** Adds the squared magnitudes of `count` complex `bins` to `sums`. */
export function addSquares(bins: usize, sums: usize, count: i32): void {
  let bin = 0;
  for (; bin + 1 < count; bin += 2) {
    const one = getPair(bins, 2 * bin);
    const next = getPair(bins, 2 * bin + 2);
    const reals = v128.shuffle<f64>(one, next, 0, 2);
    const imaginaries = v128.shuffle<f64>(one, next, 1, 3);
    setPair(sums, bin, addProduct(addProduct(getPair(sums, bin), reals, reals), imaginaries, imaginaries));
  }
  if (bin < count) {
    const real = get(bins, 2 * bin);
    const imaginary = get(bins, 2 * bin + 1);
    set(sums, bin, get(sums, bin) + real * real + imaginary * imaginary);
  }
}

export function multiply(values: usize, factors: usize, count: i32): void {
  let at = 0;
  for (; at + 1 < count; at += 2) setPair(values, at, f64x2.mul(getPair(values, at), getPair(factors, at)));
  if (at < count) set(values, at, get(values, at) * get(factors, at));
}
