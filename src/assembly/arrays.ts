export function get(array: usize, index: i32): f64 {
  return load<f64>(array + usize(index << 3));
}

export function set(array: usize, index: i32, value: f64): void {
  store<f64>(array + usize(index << 3), value);
}

/** The values at `index` and the next. */
export function getPair(array: usize, index: i32): v128 {
  return v128.load(array + usize(index << 3));
}

export function setPair(array: usize, index: i32, pair: v128): void {
  v128.store(array + usize(index << 3), pair);
}

export function getInteger(array: usize, index: i32): i32 {
  return load<i32>(array + usize(index << 2));
}

export function setInteger(array: usize, index: i32, value: i32): void {
  store<i32>(array + usize(index << 2), value);
}

export function firstOf(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0);
}

export function secondOf(pair: v128): f64 {
  return f64x2.extract_lane(pair, 1);
}

export function sumOf(pair: v128): f64 {
  return firstOf(pair) + secondOf(pair);
}

export function addProduct(total: v128, one: v128, other: v128): v128 {
  return f64x2.add(total, f64x2.mul(one, other));
}

/** With no branch to mispredict, which `max` would have for the sake of NaN. */
export function positivePart(pair: v128): v128 {
  return f64x2.pmax(f64x2.splat(0), pair);
}
