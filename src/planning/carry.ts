/** Puts traffic that no port has carried through the forecast of a link. */
import { assess, type AssessJob } from '../forecast/assess.js';
import type { Assessment } from '../forecast/assessment.js';
import { OFFERED } from '../forecast/port/port.js';
import { nextBoundary } from '../forecast/schedule.js';
import { TUNING } from '../forecast/tuning.js';
import { average } from '../forecast/weighted.js';
import { measuredCounts } from '../queue/replay.js';
import { coarsestOf, type Grid } from './align.js';
import type { Member } from './member.js';
import { mixedBursts } from './mixed-bursts.js';

/** A `share` of a member's traffic, whose `counts` are on the group's grid. */
export interface Part {
  member: Member;
  counts: Float64Array;
  share: number;
}

/** A gap in any part is a gap in the sum. */
export function sumOf(parts: Part[]): Float64Array {
  const total = new Float64Array(parts[0].counts.length);
  for (const { counts, share } of parts)
    for (let slot = 0; slot < total.length; slot++) total[slot] += share * counts[slot];
  return total;
}

/** The sum of the `parts`, at a port with the buffer and the target of `like`, and this capacity a second. */
export function carry(parts: Part[], like: Member, perSecond: number | null, { slotMs }: Grid): Assessment {
  const members = parts.map(({ member }) => member);
  const counts = sumOf(parts);
  const slotSeconds = slotMs / 1000;
  const { window, horizon } = coarsestOf(members).settings;
  const capacity = perSecond && perSecond * slotSeconds;
  const buffer = like.settings.buffer ?? 0;
  const forecastSettings = { ...like.settings, slotSeconds, window, horizon, capacity, buffer };
  const users = parts.flatMap(({ member: { bursts, settings }, counts: own, share }) =>
    bursts ? { bursts, load: share * average(measuredCounts(own)), polls: slotSeconds / settings.slotSeconds } : [],
  );
  const served = capacity ?? 2 * average(measuredCounts(counts));
  const bursts = mixedBursts(users, {
    capacity: served,
    buffer: buffer || (served * TUNING.bursts.nominalBuffer) / slotSeconds,
  });
  const port = {
    ...OFFERED,
    unit: like.port.unit,
    // What the members dropped is in their offered traffic, and in their bursts.
    counters:
      bursts && members.every(({ dropsCounted }) => dropsCounted) ? { drops: counts.map((count) => 0 * count) } : {},
    ...(members.every(({ elastic }) => elastic) && { traffic: 'elastic' as const }),
    bufferStated: like.port.bufferStated,
    assumeSmooth: members.every(({ port: { assumeSmooth } }) => assumeSmooth),
    smoothed: members.some(({ port: { smoothed } }) => smoothed),
  };
  const jobAt = (slot: number, record: AssessJob['record'], boundary: boolean): AssessJob => {
    const seen = (values: Float64Array): Float64Array => values.subarray(Math.max(slot - window, 0), slot);
    const counters = port.counters.drops ? { drops: seen(port.counters.drops) } : {};
    return { counts: seen(counts), port: { ...port, counters }, slot, forecastSettings, record, boundary, bursts };
  };
  let record: AssessJob['record'] = null;
  for (let slot = nextBoundary(0, forecastSettings); slot <= counts.length; slot = nextBoundary(slot, forecastSettings))
    ({ record } = assess(jobAt(slot, record, true)));
  return assess(jobAt(counts.length, record, false)).assessment;
}
