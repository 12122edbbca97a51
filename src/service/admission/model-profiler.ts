import { Piscina } from 'piscina';
import type { Profile } from '../../admission/profile.js';
import { THREAD_LIMITS } from '../../runtime/address-space.js';
import { serialQueue } from '../../runtime/timing.js';
import { InputError } from '../../units/input-error.js';
import type { ModelJob, ModelResult } from './model-worker.js';

const MOST_SECONDS = 20;
const MOST_KEPT = 64;
const IDLE_MS = 60_000;

/**
 * Works out the profiles of model specs on a thread of its own, which starts with the first. Whatever a caller sends,
 * neither the main thread nor the forecasts wait for it.
 */
export class ModelProfiler {
  private readonly kept = new Map<string, Profile>();
  private readonly enqueue = serialQueue();
  private thread: Piscina<ModelJob, ModelResult> | undefined;

  /** Undefined if it is no longer `wanted` when its turn comes. */
  async profileOf(job: ModelJob, wanted: () => boolean): Promise<Profile | undefined> {
    const key = JSON.stringify(job);
    const inTurn = async (): Promise<Profile | undefined> =>
      this.kept.get(key) ?? (wanted() ? this.keep(key, await this.run(job)) : undefined);
    return this.kept.get(key) ?? this.enqueue(inTurn);
  }

  async close(): Promise<void> {
    await this.thread?.destroy();
  }

  private keep(key: string, profile: Profile): Profile {
    this.kept.set(key, profile);
    if (this.kept.size > MOST_KEPT) this.kept.delete([...this.kept.keys()][0]);
    return profile;
  }

  private async run(job: ModelJob): Promise<Profile> {
    const filename = new URL('./model-worker.js', import.meta.url).href;
    const options = { minThreads: 0, maxThreads: 1, idleTimeout: IDLE_MS, resourceLimits: THREAD_LIMITS };
    this.thread ??= new Piscina({ filename, ...options });
    const signal = AbortSignal.timeout(1000 * MOST_SECONDS);
    const result = await this.thread.run(job, { signal }).catch((error: unknown) => {
      if (!signal.aborted) throw error;
      return { fault: `it takes over ${MOST_SECONDS} s to work out; give the flow as a rate, peak and burst` };
    });
    if ('fault' in result) throw new InputError(`flow.model: ${result.fault}`);
    return result.profile;
  }
}
