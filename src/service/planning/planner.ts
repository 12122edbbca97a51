import { setImmediate as yieldToIo } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { closeDay, percentileOfDays } from '../../forecast/outlook/billing.js';
import type { Report } from '../../pipeline/report.js';
import { jobFor } from '../../pipeline/schedule/job.js';
import { presentView } from '../../pipeline/window/snapshot.js';
import { membershipFault, type PlanGroup } from '../../planning/group.js';
import type { MemberJob } from '../../planning/member.js';
import { membershipsOf, type Membership } from '../../planning/membership.js';
import { planLink, planOf, type Plan, type PlanLink } from '../../planning/plan.js';
import { checkGrow, growthOf, monthOf, monthSpan, type Question } from '../../planning/question.js';
import { THREAD_LIMITS } from '../../runtime/address-space.js';
import { asOfNow } from '../../store/published.js';
import type { Directory, StoredReport } from '../../store/directory.js';
import { InputError, quoted } from '../../units/input-error.js';
import type { Rate } from '../../units/quantity.js';
import { HttpError } from '../http/route.js';

const IDLE_MS = 60_000;
/** So many links are read while others are forecast. */
const LINKS_AT_ONCE = 4;
/** On a full machine, plans give way to the forecasts. Only Linux keeps a niceness for each thread. */
const NICENESS = process.platform === 'linux' ? 7 : 0;

export interface ServiceQuestion extends Question {
  /** Only this link, and its groups. */
  link?: string;
  /** In place of that link's own, or of every link's. */
  capacity?: Rate;
}

/** Makes plans from the saved links. What-ifs and groups are forecast on a thread of their own, which starts with the first. */
export class Planner {
  private thread: Piscina | undefined;

  constructor(private readonly directory: Directory) {}

  /** `progress` is told the share that is done. It stops early, and rejects, once the `signal` aborts. */
  async plan(question: ServiceQuestion, signal: AbortSignal, progress: (share: number) => void): Promise<Plan> {
    const all = await this.directory.list();
    const names = all.map(({ link }) => link);
    checkGrow(question.grow, names);
    const chosen = all.filter(({ link }) => link === (question.link ?? link));
    if (chosen.length === 0 && question.link !== undefined)
      throw new HttpError(404, `there is no link named ${quoted(question.link)}`);
    const memberships = membershipsOf(question.groups, names).filter(
      ({ members }) => question.link === undefined || members.includes(question.link),
    );
    const [links, groups]: [PlanLink[], PlanGroup[]] = [[], []];
    const steps = [
      ...chosen.map(
        ({ link, newestSlot }) =>
          async () =>
            links.push(...(await this.planLink(link, Date.parse(newestSlot), question))),
      ),
      ...memberships.map((membership) => async () => groups.push(await this.judge(membership, question))),
    ];
    const queue = steps.values();
    const work = async (): Promise<void> => {
      for (const step of queue) {
        signal.throwIfAborted();
        await step();
        progress((links.length + groups.length) / steps.length);
        await yieldToIo();
      }
    };
    await Promise.all(Array.from({ length: LINKS_AT_ONCE }, work));
    return planOf(question, links, groups);
  }

  async judge(membership: Membership, question: Omit<ServiceQuestion, 'groups'>): Promise<PlanGroup> {
    const jobs: MemberJob[] = [];
    for (const link of membershipFault(membership) ? [] : membership.members) {
      const found = await this.directory.find(link);
      if (found) jobs.push(await this.jobOf(found, question));
    }
    return this.run('group', { membership, jobs });
  }

  async close(): Promise<void> {
    await this.thread?.destroy();
  }

  /** Nothing for a link that has gone since it was listed. */
  private async planLink(link: string, newest: number, question: ServiceQuestion): Promise<PlanLink[]> {
    const found = await this.directory.find(link);
    if (!found) return [];
    const growth = growthOf(question.grow, link);
    const report = growth === 1 && !question.capacity ? found.report : await this.whatIf(found, question);
    const month = monthOf(question, newest);
    const hours = await this.directory.hoursOf(found);
    const billed = hours && percentileOfDays(closeDay(hours.billing, Infinity), ...monthSpan(month));
    return [planLink(report, growth, month, billed ?? null)];
  }

  /** A link that is stale or split stays so. */
  private async whatIf(found: StoredReport, question: ServiceQuestion): Promise<Report> {
    const job = await this.jobOf(found, question);
    const content = await this.run<Report>('default', job);
    const split = found.report.warnings.some(({ code }) => code === 'split-link');
    return asOfNow({ content, madeAt: 0, ...job.facts }, split);
  }

  private async jobOf(found: StoredReport, question: Omit<ServiceQuestion, 'groups'>): Promise<MemberJob> {
    const link = await this.directory.linkOf(found);
    const { unit, state, warnings } = found.report;
    const capacity = link.name === (question.link ?? link.name) ? question.capacity : undefined;
    if ((capacity?.unit ?? unit) !== unit)
      throw new InputError(`${quoted(link.name)} counts ${unit}, so give the capacity in ${unit}`);
    if (capacity) link.settings = { ...link.settings, capacity };
    const stale = state === 'stale' || warnings.some(({ code }) => code === 'split-link');
    const job = jobFor({ link }, presentView(link));
    const upgraded = (job.facts.capacity ?? 0) > (found.report.settings.capacity ?? Infinity);
    return { ...job, growth: growthOf(question.grow, link.name), upgraded, stale };
  }

  private run<Result>(name: 'default' | 'group', job: object): Promise<Result> {
    const filename = new URL('./plan-worker.js', import.meta.url).href;
    const limits = { minThreads: 0, maxThreads: 1, idleTimeout: IDLE_MS, resourceLimits: THREAD_LIMITS };
    this.thread ??= new Piscina({ filename, ...limits, concurrentTasksPerWorker: 2, niceIncrement: NICENESS });
    return this.thread.run(job, { name }) as Promise<Result>;
  }
}
