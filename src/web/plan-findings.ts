/** What a plan comes to, in a few sentences. */
import { isFailing, type Status } from '../forecast/verdict-status.js';
import type { Plan } from '../planning/plan.js';
import { SOON_DAYS } from '../planning/urgency.js';
import { formatCount } from '../units/format.js';

const MOST_NAMED = 3;

export interface Finding {
  /** It gives the colour. */
  status: Status;
  text: string;
}

function finding(
  status: Status,
  names: string[],
  noun: string,
  [one, many]: [string, string],
  rest: string,
): Finding[] {
  if (names.length === 0) return [];
  const more = names.length > MOST_NAMED ? `, and ${names.length - MOST_NAMED} more` : '';
  const subject = `${formatCount(names.length, noun)} ${names.length === 1 ? one : many}`;
  return [{ status, text: `${subject} ${rest}: ${names.slice(0, MOST_NAMED).join(', ')}${more}.` }];
}

export function whatIfText({ grow }: Pick<Plan, 'grow'>): string {
  const parts = grow.map((rule) => {
    const [, match, percent] = /^(?:(.+)=)?(.+)$/s.exec(rule) ?? [];
    return `${match ? `on ${match} ` : ''}${percent.startsWith('-') ? `falls by ${percent.slice(1)}` : `grows by ${percent}`}`;
  });
  return parts.length > 0 ? `What if traffic ${parts.join(', and ')}` : '';
}

/** The most pressing first. Each link is counted once. */
export function findingsOf({ links, groups, grow }: Plan): Finding[] {
  const left = new Set(links);
  const take = (holds: (link: Plan['links'][number]) => boolean): string[] =>
    [...left].filter((link) => holds(link) && left.delete(link)).map(({ link }) => link);
  const having = (...statuses: Status[]): string[] => take(({ verdict }) => statuses.includes(verdict.status));
  const groupsWith = (holds: (status: Status) => boolean): string[] =>
    groups.filter(({ worstFailure }) => holds(worstFailure.verdict.status)).map(({ name }) => name);
  const verb = (one: string, many: string, would: string): [string, string] =>
    grow.length > 0 ? [would, would] : [one, many];
  const stale = having('stale');
  const failing = having('overloaded', 'at-risk');
  const soon = take(({ growth }) => (growth?.daysUntilFull ?? Infinity) <= SOON_DAYS);
  const judged = (status: Status): boolean => isFailing(status) || status === 'within-target' || status === 'idle';
  const found = [
    ...finding('at-risk', failing, 'link', verb('needs', 'need', 'would need'), 'more capacity or less traffic'),
    ...finding(
      'at-risk',
      groupsWith(isFailing),
      'group',
      ['could not', 'could not'],
      'carry the load with one member failed',
    ),
    ...finding('marginal', soon, 'link', verb('is', 'are', 'would be'), `likely to be full within ${SOON_DAYS} days`),
    ...finding('marginal', having('marginal'), 'link', verb('has', 'have', 'would have'), 'no safe margin'),
    ...finding(
      'marginal',
      groupsWith((status) => !judged(status)),
      'group',
      ['is', 'are'],
      'not known to be safe with one member failed',
    ),
    ...finding(
      'unknown',
      [...having('unknown', 'no-forecast', 'warming-up'), ...stale],
      'link',
      ['cannot', 'cannot'],
      'be judged from what was measured',
    ),
  ];
  const fine = `${formatCount(left.size, found.length > 0 ? 'other link' : 'link')} ${left.size === 1 ? 'is' : 'are'} within the target.`;
  return left.size > 0 ? [...found, { status: 'within-target', text: fine }] : found;
}
