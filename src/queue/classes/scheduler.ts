import type { ClassQueue } from './class-queue.js';

/** Shares out one slot's service, as a fluid: assured rates first, then by strict priority and by weight. */
export class Scheduler {
  /** By class, for the last slot: what it sent, and what it could have sent with more waiting. */
  readonly sent: Float64Array;
  readonly available: Float64Array;
  private readonly tiers: number[][];
  private readonly order: number[];
  private readonly shares: Float64Array;
  private readonly wanted: Float64Array;

  constructor(private readonly queue: ClassQueue) {
    const { classes } = queue;
    const priorities = [...new Set(classes.map(({ priority }) => priority))].sort((one, other) => one - other);
    this.tiers = priorities.map((tier) => classes.flatMap(({ priority }, index) => (priority === tier ? [index] : [])));
    this.order = this.tiers.flat();
    this.shares = Float64Array.from(classes, ({ priority, weight }) => {
      return weight / classes.reduce((total, other) => total + (other.priority === priority ? other.weight : 0), 0);
    });
    [this.sent, this.available, this.wanted] = [0, 1, 2].map(() => new Float64Array(classes.length));
  }

  serve(waiting: Float64Array): void {
    const { sent, available, wanted, shares, order } = this;
    const { classes, service } = this.queue;
    let left = service;
    for (const index of order) {
      const { assured, ceiling } = classes[index];
      const most = Math.min(waiting[index], ceiling);
      sent[index] = Math.min(most, assured, left);
      available[index] = sent[index];
      wanted[index] = most - sent[index];
      left -= sent[index];
    }
    for (const tier of this.tiers) {
      const forTier = left;
      left = this.fill(tier, left);
      // Had one class wanted more, the others would have kept no more than their shares.
      let kept = 0;
      for (const index of tier) kept += Math.min(sent[index] - available[index], forTier * shares[index]);
      for (const index of tier) {
        const { assured, ceiling } = classes[index];
        const own = Math.min(sent[index] - available[index], forTier * shares[index]);
        const most = Math.max(available[index] + forTier - kept + own, Math.min(assured, service), sent[index]);
        available[index] = sent[index] < waiting[index] * (1 - 1e-12) ? sent[index] : Math.min(most, ceiling);
      }
    }
  }

  /** Max-min fairness by weight: whoever wants less than its share gets all, and the rest share again. Gives what is left. */
  private fill(tier: number[], service: number): number {
    const { sent, wanted, shares } = this;
    for (let left = service; ;) {
      let weights = 0;
      for (const index of tier) if (wanted[index] > 0) weights += shares[index];
      if (weights === 0 || left <= 0) return Math.max(left, 0);
      const level = left / weights;
      let satisfied = false;
      for (const index of tier) {
        if (wanted[index] === 0 || wanted[index] > level * shares[index]) continue;
        sent[index] += wanted[index];
        left -= wanted[index];
        wanted[index] = 0;
        satisfied = true;
      }
      if (satisfied) continue;
      for (const index of tier) if (wanted[index] > 0) sent[index] += level * shares[index];
      return 0;
    }
  }
}
