import { messageOf } from '../../units/input-error.js';
import type { Rejection } from '../dependencies.js';
import { formatDeletion } from '../partitions/deletion.js';
import type { PartitionManager } from '../partitions/manager.js';
import type { Incoming } from '../partitions/partition.js';
import { Unavailable } from '../../runtime/errors.js';
import { untilAborted, within } from '../../runtime/timing.js';
import type { Transport } from './transport.js';

/** How long an answer waits for the reports that its records bring. History can take minutes, and is saved without them. */
const REPORTS_MS = 5000;
const ROOM_MS = 60_000;

/** The in-process twin of Kafka: one partition, fed directly. With no log to read again, `send` waits for the save. */
export class LocalTransport implements Transport {
  constructor(private readonly manager: PartitionManager) {}

  async run(signal: AbortSignal): Promise<void> {
    this.manager.assign(this.partitions());
    await untilAborted(signal);
    await this.manager.close();
  }

  async send(records: Incoming[]): Promise<Rejection[]> {
    const partition = this.manager.get(0);
    if (!partition) throw new Unavailable(this.manager.problem() ?? 'the service is stopping');
    await within(ROOM_MS, partition.untilRoom()).catch(() => {
      throw new Unavailable('the history sent so far fills maxCatchUpSlots; send this again later');
    });
    const rejections = await partition.take(records, (rejected) => Promise.resolve(rejected));
    const links = new Set(records.flatMap(({ value }) => (Buffer.isBuffer(value) ? [] : value.link)));
    partition.refreshNew(links);
    partition.refresh();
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
