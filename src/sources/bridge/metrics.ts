import { Counter, Gauge, Registry } from 'prom-client';
import { collectProcessMetrics } from '../../runtime/process-metrics.js';

const PREFIX = 'tailcast_bridge_';

/** A bridge's metrics. None shares a name with the service's, whose panels and alerts would count it as a replica. */
export class BridgeMetrics {
  readonly registry = new Registry();

  readonly messages = this.counter('messages_total', "Collectors' messages read, good or bad.");
  readonly samples = this.counter('samples_total', 'Polls and flows found in them, one for each link.');
  readonly records = this.counter('records_total', 'Slot records sent.');
  readonly unreadable = this.counter('unreadable_total', 'Messages, or lines of them, that were not read.', 'reason');
  readonly warnings = this.counter('warnings_total', "Times that a link's samples raised a warning.", 'code');
  readonly failures = this.counter('failures_total', 'Times that reading failed and began again.');

  readonly ready = this.gauge('ready', '1 while /readyz answers 200.');
  readonly reading = this.gauge('reading', '1 while this bridge reads the topic, 0 on standby or failure.', 'topic');
  readonly lag = this.gauge('lag_messages', 'Messages on the topic that this bridge has yet to read.', 'topic');

  constructor() {
    collectProcessMetrics(this.registry, PREFIX);
  }

  /** Before a scrape fills them in again. */
  reset(): void {
    const { messages, samples, records, unreadable, warnings, failures, lag } = this;
    for (const metric of [messages, samples, records, unreadable, warnings, failures, lag]) metric.reset();
  }

  private counter(name: string, help: string, ...labels: string[]): Counter {
    return new Counter({ name: PREFIX + name, help, labelNames: ['topic', ...labels], registers: [this.registry] });
  }

  private gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: PREFIX + name, help, labelNames, registers: [this.registry] });
  }
}
