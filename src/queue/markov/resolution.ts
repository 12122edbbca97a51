import type { Effort } from '../answer.js';

/** How closely a graded solution follows the tail. Its cost goes as the cube of the number of levels. */
export interface Resolution {
  /** A grid ends where the tail has fallen by this many powers of e. Beyond, it falls at the exact decay rate. */
  reach: number;
  /** The closest levels are this many times as far apart as on the finest grid, and the others widen this much faster. */
  spacing: number;
  widening: number;
  /** Across one cell the tail may fall this many powers of e more than the grid's own rate allows for. */
  unforeseenFall: { noticed: number; wanted: number };
  /** Multiplications for one buffer, which decide how many of the newest slots of whole counts are followed exactly. */
  lastSlotsWork: number;
}

export const RESOLUTIONS: Record<Effort, Resolution> = {
  best: { reach: 23, spacing: 1, widening: 1, unforeseenFall: { noticed: 0.7, wanted: 0.15 }, lastSlotsWork: 3e4 },
  quick: { reach: 9, spacing: 1, widening: 1.6, unforeseenFall: { noticed: 1, wanted: 0.5 }, lastSlotsWork: 1e4 },
  coarse: { reach: 6, spacing: 3.5, widening: 4, unforeseenFall: { noticed: 3, wanted: 1.5 }, lastSlotsWork: 2e3 },
};
