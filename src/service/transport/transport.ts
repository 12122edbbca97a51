import type { SlotRecord } from '../../ingest/slot-record.js';
import type { Rejection } from '../dependencies.js';
import type { Partition } from '../partitions/partition.js';

/** A record with its place in a request. */
export interface Posted {
  position: number;
  value: SlotRecord;
}

/** How records reach the partitions: Kafka, or its in-process twin. */
export interface Transport {
  /** Feeds this replica's partitions until `signal` aborts, then saves them. It rejects only on a lasting fault. */
  run(signal: AbortSignal): Promise<void>;
  /** Resolves once the records are safe, with any that are already known to be rejected. */
  send(records: Posted[]): Promise<Rejection[]>;
  /** Has the link forgotten on these partitions, after the records sent so far. Resolves once that is safe. */
  delete(link: string, partitions: number[]): Promise<void>;
  /** All partitions, whoever owns them. */
  partitions(): number[];
  /** How many of a partition's records are yet to be read, where there is a log to fall behind on and it answers. */
  lagOf?(partition: Partition): number | undefined;
  /** Why records are not flowing, if they are not. */
  problem(): string | undefined;
}
