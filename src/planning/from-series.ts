/** A plan of links whose whole past is at hand, as in files or a Prometheus. */
import { percentileOfSlots } from '../forecast/outlook/billing.js';
import { STALE } from '../forecast/verdict-status.js';
import { makeReport } from '../pipeline/report.js';
import { offeredSeries, runSeries, type Series } from '../pipeline/run-series.js';
import { jobFor } from '../pipeline/schedule/job.js';
import type { LinkSettings } from '../pipeline/settings.js';
import { presentView } from '../pipeline/window/snapshot.js';
import { judgeGroup } from './group.js';
import type { MemberJob } from './member.js';
import { membershipsOf } from './membership.js';
import { planLink, planOf, type Plan, type PlanLink } from './plan.js';
import { checkGrow, growthOf, monthOf, monthSpan, type Question } from './question.js';

export interface Recorded {
  series: Series;
  settings: LinkSettings;
  /** The time by its source's clock, where that is live. */
  now?: number;
}

async function review(
  { series, settings, now }: Recorded,
  question: Question,
): Promise<{ link: PlanLink; job: MemberJob }> {
  const { start = null, slotMs } = series;
  const { report: today, tracked } = await runSeries(series, settings, () => undefined);
  const growth = growthOf(question.grow, series.link);
  const job = { ...jobFor(tracked, presentView(tracked.link)), growth };
  const grown = growth === 1 ? today : makeReport(job).report;
  const stale = job.facts.staleAt <= (now ?? -Infinity);
  const report = { ...grown, outlook: today.outlook && grown.outlook, ...(stale && { verdict: STALE }) };
  const month = monthOf(question, job.facts.newest);
  const { counts } = offeredSeries(series, settings).traffic.possible;
  const billed = start === null ? null : percentileOfSlots({ counts, start, slotMs }, ...monthSpan(month));
  return { link: planLink(report, growth, month, billed), job: { ...job, stale } };
}

/** Only the members of groups are kept in memory. */
export async function planRecorded(recorded: AsyncIterable<Recorded>, question: Question): Promise<Plan> {
  const links: PlanLink[] = [];
  const jobs = new Map<string, MemberJob>();
  for await (const each of recorded) {
    const { link, job } = await review(each, question);
    links.push(link);
    if (membershipsOf(question.groups, [link.link]).some(({ members }) => members.length > 0)) jobs.set(link.link, job);
  }
  const names = links.map(({ link }) => link);
  checkGrow(question.grow, names);
  const groups = membershipsOf(question.groups, names).map((membership) =>
    judgeGroup(
      membership,
      membership.members.flatMap((link) => jobs.get(link) ?? []),
    ),
  );
  return planOf(question, links, groups);
}
