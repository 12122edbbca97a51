import type { Effort } from '../answer.js';

/** How closely a graded solution follows the tail. Its cost goes as the cube of the number of levels. */
export interface Resolution {
  /** A grid ends where the tail has fallen by this many powers of e. */
  reach: number;
  /** Levels are this many times as far apart as on a fine grid. */
  spacing: number;
  /** Across one cell the tail may fall this many powers of e more than the grid's own rate allows for. */
  unforeseenFall: { noticed: number; wanted: number };
  /** Multiplications for one buffer, which decide how many of the newest slots of whole counts are followed exactly. */
  lastSlotsWork: number;
}

const FINE: Resolution = {
  reach: 23,
  spacing: 1,
  unforeseenFall: { noticed: 0.7, wanted: 0.15 },
  lastSlotsWork: 3e4,
};

const COARSE: Resolution = {
  reach: 9,
  spacing: 2.5,
  unforeseenFall: { noticed: 1.5, wanted: 0.6 },
  lastSlotsWork: 2e3,
};

/** A quick answer refines less where the phases are many: there it costs most, and changes a fitted model's tail least. */
export function resolutionFor(effort: Effort, phases: number): Resolution {
  if (effort !== 'quick') return effort === 'best' ? FINE : COARSE;
  const { noticed, wanted } = FINE.unforeseenFall;
  return { ...FINE, unforeseenFall: { noticed, wanted: wanted * Math.max(phases / 2, 1) } };
}
