import { Gauge } from 'prom-client';
import type { PlanGroup } from '../../planning/group.js';
import { membershipsOf } from '../../planning/membership.js';
import { byWorstFailure } from '../../planning/plan.js';
import { shareNeeded } from '../../planning/urgency.js';
import { repeat, serialQueue } from '../../runtime/timing.js';
import type { Directory } from '../../store/directory.js';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies } from '../dependencies.js';
import type { PartitionManager } from '../partitions/manager.js';
import type { Planner } from './planner.js';

/** A round is followed by a pause this many times as long, so that groups take a quarter of a core at most. */
const PAUSE_PER_WORK = 3;

/** Keeps the configured groups judged. Members lie on any partition, so the owner of partition 0 publishes them all. */
export class GroupWatch {
  /** By name, each with all that it was judged from. */
  private judged = new Map<string, { basis: string; group: PlanGroup }>();
  private published: PlanGroup[] = [];
  private readonly enqueue = serialQueue();

  constructor(
    private readonly planner: Planner,
    private readonly directory: Directory,
    private readonly manager: PartitionManager,
    private readonly dependencies: Dependencies,
  ) {
    this.gauge(
      'verdict',
      "The verdict on a group's worst failure of one member. Always 1.",
      ['status'],
      ({ worstFailure }) => [{ status: worstFailure.verdict.status }, 1],
    );
    this.gauge(
      'load_ratio',
      'The share of their capacity that the other members would then need.',
      [],
      ({ worstFailure }) => [{}, shareNeeded(worstFailure)],
    );
  }

  /** The worst first. A group is judged anew only where a member has changed. */
  groups(): Promise<PlanGroup[]> {
    return this.enqueue(async () => {
      const { groups } = this.dependencies.config;
      const links = new Map((groups.length > 0 ? await this.directory.list() : []).map((each) => [each.link, each]));
      const judged: GroupWatch['judged'] = new Map();
      for (const membership of membershipsOf(groups, [...links.keys()])) {
        const basis = JSON.stringify([membership, membership.members.map((link) => links.get(link))]);
        const last = this.judged.get(membership.name);
        const group = last?.basis === basis ? last.group : await this.planner.judge(membership, { grow: [] });
        judged.set(membership.name, { basis, group });
      }
      this.judged = judged;
      return byWorstFailure([...judged.values()].map(({ group }) => group));
    });
  }

  async run(signal: AbortSignal): Promise<void> {
    const { config, reportError } = this.dependencies;
    let workMs = 0;
    const round = async (): Promise<void> => {
      const began = performance.now();
      this.published = this.isPublisher() ? await this.groups() : [];
      workMs = performance.now() - began;
    };
    await repeat(
      () => Math.max(config.refreshEvery, PAUSE_PER_WORK * workMs),
      signal,
      round,
      (error) => {
        this.published = [];
        if (!signal.aborted) reportError('groups', { error: messageOf(error) }, 'the groups cannot be judged');
      },
    );
  }

  private isPublisher(): boolean {
    return this.manager.isMember() && this.manager.partitions().some(({ id }) => id === 0);
  }

  private gauge(
    name: string,
    help: string,
    labels: string[],
    sample: (group: PlanGroup) => [Record<string, string>, number | null],
  ): void {
    const gauge = new Gauge({
      name: `tailcast_group_failure_${name}`,
      help,
      labelNames: ['group', ...labels],
      registers: [this.dependencies.metrics.registry],
      collect: () => {
        gauge.reset();
        for (const group of this.isPublisher() ? this.published : []) {
          const [others, value] = sample(group);
          if (value !== null && Number.isFinite(value)) gauge.set({ group: group.name, ...others }, value);
        }
      },
    });
  }
}
