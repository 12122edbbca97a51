/** Judges links that share a load: as their sum, and with each of them failed in turn. Rates are per second. */
import { WARM_UP_SLOTS } from '../forecast/assessment.js';
import { newest } from '../forecast/candidates/level.js';
import { isFailing, STATUSES, type Verdict } from '../forecast/verdict-status.js';
import { sum } from '../forecast/weighted.js';
import { needed } from '../queue/needed.js';
import { measuredCounts } from '../queue/replay.js';
import { formatRate } from '../units/format.js';
import { quoted } from '../units/input-error.js';
import type { Unit } from '../units/quantity.js';
import { coarsestOf, commonGrid, onGrid, type Grid } from './align.js';
import { carry, sumOf, type Part } from './carry.js';
import { memberOf, type Member, type MemberJob } from './member.js';
import type { Membership } from './membership.js';

export const MOST_MEMBERS = 64;
/** Of all pairs of a failed member and a survivor, those whose replay is worst get a whole forecast. */
const FORECAST_PAIRS = 3;

/** `capacity` is the survivors' together, and `requiredCapacity` what that must be for the fullest of them to meet its target. */
export interface Failure {
  failed: string | null;
  capacity: number | null;
  requiredCapacity: number | null;
  verdict: Verdict;
}

export interface PlanGroup extends Pick<Membership, 'name' | 'members'> {
  unit: Unit | null;
  /** Of the members that are up. */
  capacity: number | null;
  /** Of one port that carries all their traffic. */
  requiredCapacity: number | null;
  safeCapacity: number | null;
  worstFailure: Failure;
}

/** What one survivor carries when a member has failed. */
interface Pair {
  failed: Member;
  survivor: Member;
  /** The survivors' capacity, and this one's share of it. */
  left: number;
  share: number;
  parts: Part[];
}

function notJudged(reason: string, status: Verdict['status'] = 'unknown'): Failure {
  return { failed: null, capacity: null, requiredCapacity: null, verdict: { status, cause: null, reason } };
}

const capacityOf = (members: Member[]): number => sum(members.map(({ capacity }) => capacity ?? NaN));

/** The past traffic of a member that is already down lies on the others too. */
function pairsOf(whole: Part[], up: Member[]): Pair[] {
  return up.flatMap((failed) => {
    const survivors = up.filter((member) => member !== failed);
    const left = capacityOf(survivors);
    return survivors.map((survivor) => {
      const share = capacityOf([survivor]) / left;
      const parts = whole
        .filter(({ member }) => member === survivor || !survivors.includes(member))
        .map((part) => (part.member === survivor ? part : { ...part, share }));
      return { failed, survivor, left, share, parts };
    });
  });
}

/** The share of its capacity that the survivor needs by a replay of the last horizon. */
function replayedShare({ survivor, parts }: Pair, horizon: number): number {
  const { buffer, target } = survivor.settings;
  const slots = newest(measuredCounts(sumOf(parts)), horizon);
  return needed(slots, { buffer: buffer ?? 0 }, { overflow: target }) / capacityOf([survivor]);
}

/** More traffic cures no survivor, and a member whose own counts leave doubt leaves it of the sum. */
function withDoubts(verdict: Verdict, { failed }: Pair, up: Member[]): Verdict {
  if (isFailing(verdict.status)) return verdict;
  const failing = up.find((member) => member !== failed && isFailing(member.verdict.status));
  const unsure = up.find(({ verdict: { status } }) => status === 'unknown' || status === 'stale');
  const member = failing ?? unsure;
  if (!member) return verdict;
  const reason = `${verdict.reason} But ${member.link} is ${member.verdict.status.replace('-', ' ')} itself: ${member.verdict.reason}`;
  return failing ? { status: 'at-risk', cause: 'forecast', reason } : { status: 'unknown', cause: null, reason };
}

function judgePair(pair: Pair, up: Member[], grid: Grid): Failure {
  const { failed, survivor, left, share, parts } = pair;
  const { verdict: judged, forecast } = carry(parts, survivor, survivor.capacity, grid);
  const required = forecast?.requiredCapacity ?? 0;
  // A link has its own drops to overrule a need above its capacity. A failure has none.
  const short = required > share * left && !isFailing(judged.status);
  const verdict: Verdict = short ? { ...judged, status: 'at-risk', cause: 'forecast' } : judged;
  const rate = (perSecond: number): string => formatRate(perSecond, survivor.port.unit);
  const atLeast = forecast?.basis === 'assumed' || verdict.status === 'unknown' ? 'at least ' : '';
  const need = `Without ${failed.link}, ${survivor.link} needs ${atLeast}${rate(required)} and has ${rate(share * left)}`;
  const reason = `${need}${verdict.status === 'marginal' ? ', which leaves no safe margin' : ''}.`;
  const told = { ...verdict, reason };
  return {
    failed: failed.link,
    capacity: left,
    requiredCapacity: required / share,
    verdict: withDoubts(told, pair, up),
  };
}

function worstFailure(whole: Part[], up: Member[], grid: Grid, required: number | null): Failure {
  const lacking = up.find(({ capacity }) => capacity === null);
  if (lacking) return notJudged(`Give ${lacking.link} a capacity to judge a failure.`, 'no-forecast');
  if (up.length < 2) {
    const reason = up.length > 0 ? `Without ${up[0].link}, no member is left.` : 'Every member is down.';
    const verdict: Verdict = { status: 'overloaded', cause: 'forecast', reason };
    return { failed: up.at(0)?.link ?? null, capacity: 0, requiredCapacity: required, verdict };
  }
  const { horizon } = coarsestOf(up).settings;
  const rank = ({ verdict }: Failure): number => STATUSES.indexOf(verdict.status);
  const load = ({ requiredCapacity, capacity }: Failure): number => (requiredCapacity ?? 0) / (capacity ?? 1);
  return pairsOf(whole, up)
    .map((pair) => ({ pair, share: replayedShare(pair, horizon) }))
    .sort((one, other) => other.share - one.share)
    .slice(0, FORECAST_PAIRS)
    .map(({ pair }) => judgePair(pair, up, grid))
    .sort((one, other) => rank(one) - rank(other) || load(other) - load(one))[0];
}

/** Why the members' jobs need not be made, if they need not. */
export function membershipFault({ members, unmatched }: Membership): string | undefined {
  if (unmatched.length > 0) return `No link matches ${unmatched.map(quoted).join(' or ')}.`;
  return members.length > MOST_MEMBERS
    ? `It has ${members.length} members, and the limit is ${MOST_MEMBERS}.`
    : undefined;
}

/** `jobs` are those of the members. */
export function judgeGroup(membership: Membership, jobs: MemberJob[]): PlanGroup {
  const { name, members: links } = membership;
  const unjudged = (reason: string, status?: Verdict['status']): PlanGroup => ({
    ...{ name, members: links, unit: null, capacity: null, requiredCapacity: null, safeCapacity: null },
    worstFailure: notJudged(reason, status),
  });
  const fault = membershipFault(membership);
  if (fault) return unjudged(fault);
  if (jobs.length < links.length) return unjudged("A member's slots cannot be read just now.");
  if (new Set(jobs.map(({ facts }) => facts.unit)).size > 1)
    return unjudged('Some members count bytes, and some packets.');

  const members = jobs.map(memberOf);
  const grid = commonGrid(members);
  const whole = members.map((member) => ({ member, counts: onGrid(member, grid), share: 1 }));
  const shared = measuredCounts(sumOf(whole)).length;
  if (shared < WARM_UP_SLOTS) {
    const status = members.some(({ verdict }) => verdict.status === 'warming-up') ? 'warming-up' : 'unknown';
    return unjudged(
      `The members were all measured in only ${shared} slots, and a forecast takes ${WARM_UP_SLOTS}.`,
      status,
    );
  }
  const up = members.filter(({ port }) => !port.down);
  const capacity = capacityOf(up) || null;
  const largest = members.reduce((one, other) => ((other.capacity ?? 0) > (one.capacity ?? 0) ? other : one));
  const { requiredCapacity = null, safeCapacity = null } = carry(whole, largest, capacity, grid).forecast ?? {};
  const needs = { unit: largest.port.unit, capacity, requiredCapacity, safeCapacity };
  return { name, members: links, ...needs, worstFailure: worstFailure(whole, up, grid, requiredCapacity) };
}
