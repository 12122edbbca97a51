/** The capacity review of a fleet. Rates are per second, in each link's unit. */
import type { Percentile } from '../forecast/outlook/billing.js';
import { STATUSES } from '../forecast/verdict-status.js';
import type { Report } from '../pipeline/report.js';
import { standingOf } from '../pipeline/summary.js';
import { byDirection } from './directions.js';
import type { PlanGroup } from './group.js';
import { growText, type Question } from './question.js';
import { byUrgency, shareNeeded, type Ranked } from './urgency.js';

export interface PlanLink extends Ranked, Pick<Report, 'unit'> {
  classes?: Report['classes'];
  requiredBuffer: number | null;
  /** What `percentile95` rests on, and the greater of it and the other direction's. Null with no slot in the month. */
  billing: { month: string; days: number; greaterOfInAndOut: number | null } | null;
}

export interface Plan {
  /** The what-if, as it was asked. */
  grow: string[];
  links: PlanLink[];
  groups: PlanGroup[];
}

/** `report` is made with `growth` times the users, and `billed` is of today's. */
export function planLink(report: Report, growth: number, month: string, billed: Percentile | null): PlanLink {
  const { link, unit, verdict, forecast } = report;
  return {
    link,
    unit,
    verdict,
    ...standingOf(report),
    classes: report.classes,
    requiredBuffer: forecast?.requiredBuffer ?? null,
    percentile95: billed && growth * billed.rate,
    billing: billed && { month, days: billed.days, greaterOfInAndOut: null },
  };
}

function withBothWays(links: PlanLink[]): PlanLink[] {
  const portOf = ({ link, unit, billing }: PlanLink): string =>
    JSON.stringify([byDirection(link).port, unit, billing?.month]);
  const ports = new Map<string, number[]>();
  for (const each of links) {
    if (byDirection(each.link).direction && each.percentile95 !== null)
      ports.set(portOf(each), [...(ports.get(portOf(each)) ?? []), each.percentile95]);
  }
  return links.map((each) => {
    const rates = ports.get(portOf(each)) ?? [];
    return each.billing && rates.length === 2
      ? { ...each, billing: { ...each.billing, greaterOfInAndOut: Math.max(...rates) } }
      : each;
  });
}

/** The worst first. */
export function byWorstFailure<Group extends Pick<PlanGroup, 'worstFailure'>>(groups: Group[]): Group[] {
  const rank = ({ worstFailure }: Group): number => STATUSES.indexOf(worstFailure.verdict.status);
  const need = ({ worstFailure }: Group): number => shareNeeded(worstFailure) ?? 0;
  return groups.toSorted((one, other) => rank(one) - rank(other) || need(other) - need(one) || 0);
}

export function planOf({ grow }: Question, links: PlanLink[], groups: PlanGroup[]): Plan {
  return { grow: grow.map(growText), links: byUrgency(withBothWays(links)), groups: byWorstFailure(groups) };
}
