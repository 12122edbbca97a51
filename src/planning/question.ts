/** What a plan is asked. */
import { matchesGlob } from '../config/link-rules.js';
import type { Config } from '../config/schema.js';
import { InputError, quoted } from '../units/input-error.js';

/** Links that `match` have `factor` times their users. */
export interface GrowRule {
  match: string;
  factor: number;
}

export interface Question {
  grow: GrowRule[];
  /** As 2026-11. Absent, each link takes the month that holds most of its last 30 days. */
  month?: string;
  groups: Config['groups'];
}

const MOST_PERCENT = 10_000;

/** `30%`, `-10%`, or `PATTERN=30%` for some links alone. */
export function parseGrow(text: string): GrowRule {
  const [, match = '*', percent = ''] = /^(?:(.+)=)?\s*([+-]?\d+(?:\.\d+)?)\s*%\s*$/s.exec(text) ?? [];
  if (percent === '') throw new InputError(`${quoted(text)} is not a growth; write it like 30% or 'core*=30%'`);
  if (Number(percent) <= -100 || Number(percent) > MOST_PERCENT)
    throw new InputError(`a growth must be above -100% and at most ${MOST_PERCENT}%, not ${percent}%`);
  return { match, factor: 1 + Number(percent) / 100 };
}

export function growText({ match, factor }: GrowRule): string {
  return `${match === '*' ? '' : `${match}=`}${Number((100 * (factor - 1)).toFixed(6))}%`;
}

/** By the first pattern that matches the link, and else by the rule for all. */
export function growthOf(rules: GrowRule[], link: string): number {
  const matching = rules.filter(({ match }) => matchesGlob(match, link));
  return (matching.find(({ match }) => match !== '*') ?? matching.at(0))?.factor ?? 1;
}

/** A what-if that touched nothing would pass for one that changed nothing. */
export function checkGrow(rules: GrowRule[], links: string[]): void {
  const unused = rules.find(({ match }) => match !== '*' && !links.some((link) => matchesGlob(match, link)));
  if (unused) throw new InputError(`no link matches ${quoted(unused.match)}, so its growth would change nothing`);
}

export function parseMonth(text: string): string {
  if (/^(19[7-9]\d|[2-9]\d{3})-(0[1-9]|1[0-2])$/.test(text)) return text;
  throw new InputError(`${quoted(text)} is not a month; write it like 2026-11`);
}

/** When the month begins and ends in UTC, in epoch milliseconds. */
export function monthSpan(month: string): [from: number, to: number] {
  const [year, number] = month.split('-').map(Number);
  return [Date.UTC(year, number - 1), Date.UTC(year, number)];
}

/** The month that was asked for, or that of a link whose slots end at `newest`. */
export function monthOf({ month }: Pick<Question, 'month'>, newest: number): string {
  return month ?? new Date(Math.max(newest - 15 * 86_400_000, 0)).toISOString().slice(0, 7);
}
