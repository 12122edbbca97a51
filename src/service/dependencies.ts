import type { BadRecord } from '../ingest/slot-record.js';
import type { FairQueue } from '../pipeline/schedule/merge-fairly.js';
import type { Backlog } from '../pipeline/schedule/meter-backlog.js';
import type { Config } from '../config/schema.js';
import type { ErrorHandler, Logger } from '../runtime/log.js';
import type { Reservations } from '../store/reservations/reservations.js';
import type { ServiceMetrics } from './metrics/service-metrics.js';
import type { Pool } from './workers/pool.js';
import type { StateStore } from '../store/store.js';

/** What the parts of a running service share. */
export interface Dependencies {
  config: Config;
  log: Logger;
  reportError: ErrorHandler;
  metrics: ServiceMetrics;
  store: StateStore;
  reservations: Reservations;
  reporter: Pool['reporter'];
  queue: FairQueue;
  backlog: Backlog;
}

export interface Rejection {
  /** The Kafka offset, or the record's place in a request. */
  position: number;
  fault: Pick<BadRecord, 'reason' | 'message'>;
  link?: string;
  /** The record itself. */
  value: Buffer | string;
}
