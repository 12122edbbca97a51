/** Puts links with different polls and gaps on one grid, so that they can be added slot by slot. */
import type { Member } from './member.js';

export interface Grid {
  start: number;
  slotMs: number;
  slots: number;
}

/** In slots: clocks and sums of milliseconds are no more exact. */
const ROUNDING = 1e-3;

const slotMsOf = ({ settings }: Member): number => 1000 * settings.slotSeconds;
const endOf = (member: Member): number => member.start + slotMsOf(member) * member.offered.length;

/** The member with the longest slots: finer ones can be added up, but not the reverse. */
export function coarsestOf(members: Member[]): Member {
  return members.reduce((coarsest, member) => (slotMsOf(member) > slotMsOf(coarsest) ? member : coarsest));
}

/** The coarsest member's slots, while all were measured. A port that is down does not end that time. */
export function commonGrid(members: Member[]): Grid {
  const coarsest = coarsestOf(members);
  const slotMs = slotMsOf(coarsest);
  const up = members.filter(({ port }) => !port.down);
  const from = Math.max(...members.map(({ start }) => start));
  const to = Math.min(...(up.length > 0 ? up : members).map(endOf));
  const start = coarsest.start + slotMs * Math.ceil((from - coarsest.start) / slotMs - ROUNDING);
  return { start, slotMs, slots: Math.max(Math.floor((to - start) / slotMs + ROUNDING), 0) };
}

/** A slot of which under half was measured is a gap. A port that is down has carried nothing since its last count. */
export function onGrid(member: Member, { start, slotMs, slots }: Grid): Float64Array {
  const { offered, port } = member;
  const width = slotMs / slotMsOf(member);
  const silentFrom = port.down ? offered.findLastIndex((count) => count >= 0) + 1 : Infinity;
  return Float64Array.from({ length: slots }, (_, slot) => {
    const from = (start + slot * slotMs - member.start) / slotMsOf(member);
    let [total, measured] = [0, 0];
    for (let own = Math.floor(from + ROUNDING); own < from + width - ROUNDING; own++) {
      const count = own >= silentFrom ? 0 : offered[own];
      if (!(count >= 0)) continue;
      const share = Math.min(own + 1, from + width) - Math.max(own, from);
      total += share * count;
      measured += share;
    }
    return 2 * measured >= width ? (total * width) / measured : NaN;
  });
}
