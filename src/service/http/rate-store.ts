import type { FastifyRateLimitStore } from '@fastify/rate-limit';

/** Counts each client's requests. The plugin's own store follows the host's clock, and after a step back never resets. */
export class MonotonicRateStore implements FastifyRateLimitStore {
  private readonly counts = new Map<string, number>();
  private endsAt = 0;

  incr(client: string, done: Parameters<FastifyRateLimitStore['incr']>[1], periodMs: number): void {
    const now = performance.now();
    if (now >= this.endsAt) {
      this.counts.clear();
      this.endsAt = now + periodMs;
    }
    const current = (this.counts.get(client) ?? 0) + 1;
    this.counts.set(client, current);
    done(null, { current, ttl: this.endsAt - now });
  }

  child(): FastifyRateLimitStore {
    return this;
  }
}
