/** The quantile of a Laplace distribution about 0 whose mean absolute value is 1, for a probability from a half up. */
export function laplaceQuantile(probability: number): number {
  return Math.max(0, -Math.log(2 * (1 - probability)));
}
