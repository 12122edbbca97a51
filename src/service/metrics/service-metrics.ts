import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { REJECT_REASONS } from '../../ingest/slot-record.js';
import { collectProcessMetrics } from '../../runtime/process-metrics.js';

/** The service's own metrics. */
export class ServiceMetrics {
  readonly registry = new Registry();

  readonly records = this.counter('records_total', 'Slot records read, good or bad.');
  readonly slots = this.counter('slots_total', 'Slots in the records that were not refused whole, repeats included.');
  readonly rejected = this.counter('records_rejected_total', 'Records not used, or used only in part.', 'reason');
  readonly deadLetterFailures = this.counter(
    'dead_letter_failures_total',
    'Rejected records that did not reach the dead-letter topic.',
  );
  readonly carried = this.counter('refreshes_carried_total', 'Refreshes that carried the last whole report forward.');
  readonly linkErrors = this.counter('link_errors_total', 'Records or refreshes that failed inside the pipeline.');
  readonly checkpoints = this.counter(
    'checkpoints_total',
    'Attempts to save a partition: saved, failed or fenced.',
    'result',
  );
  readonly statesDropped = this.counter('link_states_dropped_total', 'Links whose saved state could not be used.');
  readonly rebuilds = this.counter(
    'state_rebuilds_total',
    'Partitions read again from Kafka because their saved state was gone, or older than it had been.',
  );
  readonly rebalances = this.counter('kafka_rebalances_total', 'Times that this replica joined its consumer group.');
  readonly offsetsLost = this.counter('kafka_offsets_lost_total', 'Offsets that Kafka deleted before they were read.');

  readonly ready = this.gauge('ready', '1 while /readyz answers 200.');
  readonly reloadOk = this.gauge(
    'config_last_reload_successful',
    '0 while the last reload of the configuration has failed.',
  );
  readonly links = this.gauge('links', 'Links that this replica owns.');
  readonly lag = this.gauge(
    'kafka_lag_records',
    'Records on a partition that this replica has yet to read.',
    'partition',
  );
  readonly catchUp = this.gauge('catch_up_slots', 'Slots read and not yet forecast, as maxCatchUpSlots counts them.');
  readonly checkpointAge = this.gauge('checkpoint_age_seconds', 'Time since a partition was last saved.', 'partition');

  readonly refreshTime = new Histogram({
    name: 'tailcast_refresh_duration_seconds',
    help: "Time to work out one link's statistics, fits and forecast.",
    buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
    registers: [this.registry],
  });

  constructor() {
    collectProcessMetrics(this.registry, 'tailcast_');
    this.reloadOk.set(1);
    // A counter that first appears at 1 shows no increase.
    for (const result of ['saved', 'failed', 'fenced']) this.checkpoints.inc({ result }, 0);
    for (const reason of REJECT_REASONS) this.rejected.inc({ reason }, 0);
  }

  counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `tailcast_${name}`, help, labelNames, registers: [this.registry] });
  }

  private gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `tailcast_${name}`, help, labelNames, registers: [this.registry] });
  }
}
