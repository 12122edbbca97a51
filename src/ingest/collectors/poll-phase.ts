/** Follows where polls fall on the grid. Off its edges, each slot is a blend of two polls, which hides bursts. */

/** In slots. */
export interface PollPhase {
  /** How far the last poll fell after an edge, or before it. */
  offset: number;
  /** The recent mean size of that. */
  blend: number;
  /** Polls in a row that fell off the edges. */
  adrift: number;
}

/** A blend of 4% takes 8% of the variance. A nearer poll is on the edge, and one past `far` is off it however it jitters. */
const OFFSETS = { near: 0.04, far: 0.25 };
const MOST_ADRIFT = 4;
const POLLS_REMEMBERED = 32;
/** It takes about a fifth of the variance. */
const MOST_BLEND = 0.125;

/** `position` is the poll's place on the grid, and `interval` the slots between polls. */
export function notePoll(phase: PollPhase, position: number, interval: number): void {
  const offset = position - Math.round(position);
  const size = Math.abs(offset);
  // Where a slot holds several polls, only the one nearest to its edge counts.
  if (interval <= 0.75 && size > interval / 2) return;
  const steady = size > OFFSETS.near && Math.abs(offset - phase.offset) < size / 2;
  phase.adrift = steady || size > OFFSETS.far ? phase.adrift + 1 : 0;
  phase.blend += (size - phase.blend) / POLLS_REMEMBERED;
  phase.offset = offset;
}

/** Whether the polls have moved, so that the grid should begin again at one. */
export const hasShifted = ({ adrift }: PollPhase): boolean => adrift >= MOST_ADRIFT;

/** Whether they are too uneven for any grid to follow. */
export const isUneven = ({ blend }: PollPhase): boolean => blend > MOST_BLEND;
