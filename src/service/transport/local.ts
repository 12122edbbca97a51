import { messageOf } from '../../units/input-error.js';
import type { Rejection } from '../dependencies.js';
import type { PartitionManager } from '../partitions/manager.js';
import { Unavailable } from '../../runtime/errors.js';
import { untilAborted, within } from '../../runtime/timing.js';
import type { Posted, Transport } from './transport.js';

/** How long an answer waits for the reports that its records bring. History can take minutes, and is saved without them. */
const REPORTS_MS = 5000;

/** The in-process twin of Kafka: one partition, fed directly. With no log to read again, `send` waits for the save. */
export class LocalTransport implements Transport {
  constructor(private readonly manager: PartitionManager) {}

  async run(signal: AbortSignal): Promise<void> {
    this.manager.assign(this.partitions());
    await untilAborted(signal);
    await this.manager.close();
  }

  async send(records: Posted[]): Promise<Rejection[]> {
    const partition = this.manager.get(0);
    if (!partition) throw new Unavailable(this.manager.problem() ?? 'the service is stopping');
    const rejections = await partition.take(records, (rejected) => Promise.resolve(rejected));
    partition.refresh();
    await within(REPORTS_MS, partition.settled(new Set(records.map(({ value }) => value.link)))).catch(() => undefined);
    await partition.checkpoint().catch((error: unknown) => {
      throw new Unavailable(`the records were not saved; send them again: ${messageOf(error)}`);
    });
    return rejections;
  }

  partitions(): number[] {
    return [0];
  }

  problem(): string | undefined {
    return this.manager.get(0) ? undefined : this.manager.problem();
  }
}
