import { setImmediate as yieldToIo } from 'node:timers/promises';
import { inBatches } from '../../kafka/batches.js';
import { messageOf } from '../../units/input-error.js';
import type { Rejection } from '../dependencies.js';
import { formatDeletion } from '../partitions/deletion.js';
import type { PartitionManager } from '../partitions/manager.js';
import type { Incoming, Partition } from '../partitions/partition.js';
import { Unavailable } from '../../runtime/errors.js';
import { serialQueue, untilAborted, within } from '../../runtime/timing.js';
import type { Transport } from './transport.js';

/** How long an answer waits for the reports that its records bring. History can take minutes, and is saved without them. */
const REPORTS_MS = 5000;
const ROOM_MS = 60_000;
/** Few enough that requests are answered in between. */
const RECORDS_AT_ONCE = 2000;

async function takeAll(partition: Partition, records: Incoming[]): Promise<Rejection[]> {
  const rejections: Rejection[][] = [];
  for (const some of inBatches(records, RECORDS_AT_ONCE, () => 1)) {
    if (rejections.length > 0) await yieldToIo();
    rejections.push(partition.take(some));
  }
  return rejections.flat();
}

/** The in-process twin of Kafka: one partition, fed directly. With no log to read again, `send` waits for the save. */
export class LocalTransport implements Transport {
  /** Two long requests for one link must not overtake each other. */
  private readonly enqueue = serialQueue();

  constructor(private readonly manager: PartitionManager) {}

  async run(signal: AbortSignal): Promise<void> {
    this.manager.assign(this.partitions());
    await untilAborted(signal);
    await this.manager.close();
  }

  async send(records: Incoming[]): Promise<Rejection[]> {
    const partition = this.manager.get(0);
    if (!partition) throw new Unavailable(this.manager.problem() ?? 'the service is starting');
    await within(ROOM_MS, partition.untilRoom()).catch(() => {
      throw new Unavailable('the history sent so far fills maxCatchUpSlots; send this again later');
    });
    const links = new Set(records.flatMap(({ value }) => (Buffer.isBuffer(value) ? [] : value.link)));
    const begun = [...links].filter((link) => !partition.has(link));
    const rejections = await this.enqueue(() => takeAll(partition, records));
    for (const link of begun) partition.refresh(link);
    partition.tick();
    await within(REPORTS_MS, partition.settled(links)).catch(() => undefined);
    await partition.checkpoint().catch((error: unknown) => {
      throw new Unavailable(`the records were not saved; send them again: ${messageOf(error)}`);
    });
    return rejections;
  }

  async delete(link: string): Promise<void> {
    await this.send([{ position: 0, value: formatDeletion(link) }]);
  }

  partitions(): number[] {
    return [0];
  }

  problem(): string | undefined {
    return this.manager.get(0) ? undefined : this.manager.problem();
  }
}
