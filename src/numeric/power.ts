/** `base ** exponent` for a positive base, in a third of the time, at the price of the last digit or two. */
export function power(base: number, exponent: number): number {
  return Math.exp(exponent * Math.log(base));
}
