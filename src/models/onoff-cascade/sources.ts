import type { CascadeSpec } from './spec.js';

/** One on/off source of the cascade. The rates are chances in one slot. */
export interface Source {
  onShare: number;
  startRate: number;
  stopRate: number;
}

/** Of infinitely many sources, those that are on for less than this share of the first one's time are left out. */
const NEGLIGIBLE = 1e-17;

/** Source i is on for (a/b)^i slots and off for a^i, on average. Fastest first. */
export function sourcesOf({ a, b, sources = Infinity }: Pick<CascadeSpec, 'a' | 'b' | 'sources'>): Source[] {
  const length = Math.min(sources, Math.ceil(-Math.log(NEGLIGIBLE) / Math.log(b)) + 1);
  const list = [];
  for (let odds = b, startRate = 1 / a, stopRate = b / a; list.length < length;) {
    list.push({ onShare: 1 / (1 + odds), startRate, stopRate });
    odds *= b;
    startRate /= a;
    stopRate *= b / a;
  }
  return list;
}

export function sumOver(sources: Source[], of: (source: Source) => number): number {
  return sources.reduce((sum, source) => sum + of(source), 0);
}

/** The power of the lag at which the covariance of infinitely many sources falls: Daniëls and Blondia's (5). */
export function covarianceExponent({ a, b }: CascadeSpec): number {
  return Math.log(b) / Math.log(a / b);
}

/** Their Property 1. */
export function isLongRange({ a, b, sources }: CascadeSpec): boolean {
  return sources === undefined && b * b <= a;
}
