import { needed } from '../../queue/needed.js';
import type { ScoredSettings } from '../scoring/track-record.js';

/** The need of some slots: the least capacity per slot at which they meet the link's target. */
export function needOf(counts: Float64Array, { buffer, target }: Pick<ScoredSettings, 'buffer' | 'target'>): number {
  return needed(counts, { buffer }, { overflow: target });
}
