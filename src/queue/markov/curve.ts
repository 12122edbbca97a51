import { cellOf } from './landing.js';

/** Keeps logarithms finite. */
const LEAST_TAIL = 1e-300;

/** A tail whose logarithm is straight between levels, and falls at `rate` beyond the last. */
export interface Curve {
  levels: number[];
  tails: number[];
  /** How fast the logarithm falls after each level. */
  rates: number[];
}

export function curveOf(levels: number[], solved: number[], rate: number): Curve {
  let least = 1;
  const tails = solved.map((tail) => (least = Math.max(Math.min(least, tail), LEAST_TAIL)));
  const rates = tails.map((tail, at) =>
    at + 1 < tails.length ? Math.log(tail / tails[at + 1]) / (levels[at + 1] - levels[at]) : rate,
  );
  return { levels, tails, rates };
}

export function heightAt({ levels, tails, rates }: Curve, level: number): number {
  const cell = cellOf(levels, level);
  return tails[cell] * Math.exp(rates[cell] * (levels[cell] - level));
}

/** The area under the curve beyond any level. */
export function areaBeyond(curve: Curve): (level: number) => number {
  const { levels, tails, rates } = curve;
  const fromLevel = Array<number>(levels.length + 1).fill(0);
  const area = (cell: number, from: number, height: number): number => {
    const width = (levels.at(cell + 1) ?? Infinity) - from;
    return fromLevel[cell + 1] + height * (rates[cell] > 0 ? -Math.expm1(-rates[cell] * width) / rates[cell] : width);
  };
  for (let cell = levels.length - 1; cell >= 0; cell--) fromLevel[cell] = area(cell, levels[cell], tails[cell]);
  return (level) => area(cellOf(levels, level), level, heightAt(curve, level));
}
