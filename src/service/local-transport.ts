import { messageOf } from '../units/input-error.js';
import type { Rejection } from './partitions/dependencies.js';
import type { Owner } from './partitions/owner.js';
import { Unavailable } from './state/store.js';
import { untilAborted } from './timing.js';
import type { Posted, Transport } from './transport.js';

/** The in-process twin of Kafka: one partition, fed directly. With no log to read again, `send` waits for the save. */
export class LocalTransport implements Transport {
  private readonly stopped = new AbortController();

  constructor(private readonly owner: Owner) {}

  async run(signal: AbortSignal): Promise<void> {
    this.owner.assign(this.partitions());
    await untilAborted(signal);
    this.stopped.abort();
    await this.owner.close();
  }

  async send(records: Posted[]): Promise<Rejection[]> {
    const partition = this.owner.get(0);
    if (!partition) throw new Unavailable(this.owner.problem() ?? 'the service is stopping');
    const rejections = await partition.take(records, (rejected) => Promise.resolve(rejected));
    await partition.refresh(this.stopped.signal);
    await partition.checkpoint().catch((error: unknown) => {
      throw new Unavailable(`the records were not saved; send them again: ${messageOf(error)}`);
    });
    return rejections;
  }

  partitions(): number[] {
    return [0];
  }

  problem(): string | undefined {
    return this.owner.get(0) ? undefined : this.owner.problem();
  }
}
