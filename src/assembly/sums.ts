/** Where a pass takes two slots at a time, the caller puts one more value after the last, which adds nothing. */
import { addProduct, firstOf, get, getPair, set, setPair, sumOf } from './arrays';

/**
 * Turns `counts` into deviations from their mean, 0 where one is missing, and fills `mask`. The first count is measured,
 * and a NaN follows the last. `sums` gets the number measured, the mean, the sums of squares and of cubes, and 1 if every
 * count is whole.
 */
export function centre(counts: usize, slots: i32, mask: usize, sums: usize): void {
  const pivot = f64x2.splat(get(counts, 0));
  const ones = f64x2.splat(1);
  let measured = f64x2.splat(0);
  let total = measured;
  let squares = measured;
  let cubes = measured;
  let fractions = measured;
  for (let slot = 0; slot < slots; slot += 2) {
    const pair = getPair(counts, slot);
    const known = f64x2.eq(pair, pair);
    setPair(mask, slot, v128.and(known, ones));
    measured = f64x2.add(measured, v128.and(known, ones));
    total = f64x2.add(total, v128.and(known, f64x2.sub(pair, pivot)));
    fractions = v128.or(fractions, f64x2.gt(pair, f64x2.floor(pair)));
  }
  const offset = f64x2.splat(sumOf(total) / sumOf(measured));
  for (let slot = 0; slot < slots; slot += 2) {
    const pair = getPair(counts, slot);
    const deviations = v128.and(f64x2.eq(pair, pair), f64x2.sub(f64x2.sub(pair, pivot), offset));
    const squared = f64x2.mul(deviations, deviations);
    setPair(counts, slot, deviations);
    squares = f64x2.add(squares, squared);
    cubes = addProduct(cubes, squared, deviations);
  }
  set(sums, 0, sumOf(measured));
  set(sums, 1, firstOf(pivot) + firstOf(offset));
  set(sums, 2, sumOf(squares));
  set(sums, 3, sumOf(cubes));
  set(sums, 4, v128.any_true(fractions) ? 0 : 1);
}

/**
 * The single step that explains the most of `deviations`, with at least `shortest` measured slots on each side, and the
 * sums of a line through them. `sums` gets the step's slot, the slots measured before it and their total, then the middle
 * slot and the sums of products and of squares about it.
 */
export function findStep(deviations: usize, mask: usize, slots: i32, measured: f64, shortest: f64, sums: usize): void {
  let middle: f64 = 0;
  let products: f64 = 0;
  let squares: f64 = 0;
  let before: f64 = 0;
  let total: f64 = 0;
  let explained: f64 = 0;
  let place: f64 = 0;
  for (let index = 0; index < 3; index++) set(sums, index, 0);
  for (let slot = 0; slot < slots; slot++, place++) {
    const weight = get(mask, slot);
    const spread = before * (measured - before);
    if (total * total > explained * spread && weight > 0 && before >= shortest && measured - before >= shortest) {
      explained = (total * total) / spread;
      set(sums, 0, place);
      set(sums, 1, before);
      set(sums, 2, total);
    }
    before += weight;
    total += get(deviations, slot);
    middle += weight * place;
    products += place * get(deviations, slot);
    squares += weight * place * place;
  }
  middle /= measured;
  set(sums, 3, middle);
  set(sums, 4, products - middle * total);
  set(sums, 5, squares - middle * middle * measured);
}

/**
 * Takes from each measured slot `level + slope × slot`, and `change` too from slot `from` on. Gives the sum of squares of
 * what is left. A 0 follows the deviations and the mask.
 */
export function takeOutLevel(
  deviations: usize,
  mask: usize,
  slots: i32,
  level: f64,
  slope: f64,
  change: f64,
  from: f64,
): f64 {
  let places = f64x2(0, 1);
  let squares = f64x2.splat(0);
  for (let slot = 0; slot < slots; slot += 2, places = f64x2.add(places, f64x2.splat(2))) {
    const step = v128.and(f64x2.ge(places, f64x2.splat(from)), f64x2.splat(change));
    const fitted = addProduct(f64x2.add(f64x2.splat(level), step), places, f64x2.splat(slope));
    const rest = f64x2.sub(getPair(deviations, slot), f64x2.mul(fitted, getPair(mask, slot)));
    setPair(deviations, slot, rest);
    squares = addProduct(squares, rest, rest);
  }
  return sumOf(squares);
}

/** A 53-bit hash of the values' bits. Each step is one to one, so two series that differ agree only by chance. */
export function fingerprint(values: usize, count: i32): f64 {
  let hash: u64 = 1;
  /* eslint-disable no-loss-of-precision -- In AssemblyScript these are integers of 64 bits. */
  for (let at = 0; at < count; at++) {
    hash = (hash ^ reinterpret<u64>(get(values, at))) * 0x9e3779b97f4a7c15;
    hash = (hash ^ (hash >> 32)) * 0xbf58476d1ce4e5b9;
  }
  /* eslint-enable no-loss-of-precision */
  return f64(hash >> 11);
}
