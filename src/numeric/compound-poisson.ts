/**
 * The chances that a Poisson number of jumps adds up to 0, 1, … `largest`, by Panjer's (1981) recursion. `jumps[size]`
 * is the expected number of jumps of that size, and `expected` that of all jumps, those too large to list included.
 */
export function compoundPoisson(jumps: ArrayLike<number>, expected: number, largest: number): number[] {
  const chances = [Math.exp(-expected)];
  for (let total = 1; total <= largest; total++) {
    let sum = 0;
    for (let size = Math.min(total, jumps.length - 1); size > 0; size--)
      sum += size * jumps[size] * chances[total - size];
    chances.push(sum / total);
  }
  return chances;
}
