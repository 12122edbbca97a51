import type { Rate, Size } from '../../units/quantity.js';

/** What is said of one class of a port. What is left out follows from the link. */
export interface ClassRule {
  name: string;
  /** The lowest is served first. A class with none comes after all that have one. */
  priority?: number;
  /** Among the classes of one priority. */
  weight?: number;
  /** A rate that it gets before any priority counts, as `rate` in htb. */
  assured?: Rate;
  ceiling?: Rate;
  buffer?: Size;
  target?: number;
  /** In milliseconds. */
  maxDelay?: number;
}

/** The source's rules, with each key that the user `stated` in place of its own. */
export function mergeRules(stated: ClassRule[] | undefined, source: ClassRule[] | undefined): ClassRule[] | undefined {
  if (!stated || !source) return stated ?? source;
  const merged = new Map(source.map((rule) => [rule.name, rule]));
  for (const rule of stated) merged.set(rule.name, { ...merged.get(rule.name), ...rule });
  return [...merged.values()];
}
