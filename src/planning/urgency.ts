/** The one order of a fleet, for the plan and the status page alike. */
import { isFailing, STATUSES, type Verdict } from '../forecast/verdict-status.js';
import type { Standing } from '../pipeline/summary.js';

/** About the time that it takes to order and install a circuit. */
export const SOON_DAYS = 90;

export interface Ranked extends Standing {
  link: string;
  verdict: Verdict;
}

/** The share of its capacity that a link, or what is left of a group, needs. */
export function shareNeeded({
  requiredCapacity,
  capacity,
}: Pick<Standing, 'requiredCapacity' | 'capacity'>): number | null {
  return requiredCapacity === null || capacity === null ? null : requiredCapacity / capacity;
}

/** The loss that speaks for a link: of its newest slots while it is dropping, and else of its window. */
export function shownLoss({ verdict, lossRatio, recentLossRatio }: Ranked): number | null {
  return verdict.cause === 'dropping' ? recentLossRatio : lossRatio;
}

/** Smaller keys come first. An `unknown` link goes by its figures, so that idle ones bury none that is filling. */
function keysOf(link: Ranked): number[] {
  const { status, cause } = link.verdict;
  const need = shareNeeded(link);
  const days = link.growth?.daysUntilFull ?? Infinity;
  if (status === 'stale') return [4];
  if (cause === 'dropping') return [0, -(shownLoss(link) ?? 0)];
  if (isFailing(status)) return [1, -(need ?? 0)];
  if (days <= SOON_DAYS || status === 'marginal') return [2, Math.min(days, SOON_DAYS + 1), -(need ?? 0)];
  return need === null || status === 'idle' ? [5, STATUSES.indexOf(status)] : [3, -need];
}

/** Most urgent first: dropping, by loss; failing, by need; full soon, by date; the rest by need; and those with no figures. */
export function byUrgency<Link extends Ranked>(links: Link[]): Link[] {
  return links
    .map((link) => ({ link, keys: keysOf(link) }))
    .sort(
      (one, other) =>
        one.keys.map((key, at) => key - other.keys[at]).find(Boolean) ?? (one.link.link < other.link.link ? -1 : 1),
    )
    .map(({ link }) => link);
}
