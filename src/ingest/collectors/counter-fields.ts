import type { Direction } from './link-name.js';
import type { Source } from './presets.js';

/** The names of one direction's counters. Each role has its sums best first, and a sum is a list of names. */
export interface CounterFields {
  bytes: string[][];
  packets: string[][];
  drops: string[][];
  /** Every name in `bytes` and `packets`. */
  traffic: string[];
}

export function counterFields({ fields }: Source, direction: Direction): CounterFields {
  const [bytes, packets, drops] = (['Bytes', 'Packets', 'Drops'] as const).map(
    (role) => fields[`${direction}${role}`]?.map((sum) => sum.split('+')) ?? [],
  );
  const traffic = [...bytes, ...packets].flat();
  // Discards that the user has added to the packets must not count twice.
  return { bytes, packets, drops: drops.filter((sum) => !sum.some((name) => traffic.includes(name))), traffic };
}
