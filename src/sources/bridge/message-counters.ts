import { WARNING_CODES, warningOf, type LinkWarning } from '../../ingest/collectors/warnings.js';
import { UNREADABLE_REASONS, type UnreadableMessage } from '../../ingest/collectors/row.js';
import { rateLimited, type ErrorHandler, type Logger } from '../../runtime/log.js';
import type { BridgeMetrics } from './metrics.js';

const TOTALS = ['messages', 'samples', 'records'] as const;

/** What lasts is logged at its first, tenth, hundredth… occurrence. */
const isMilestone = (count: number): boolean => Number.isInteger(Math.log10(count));

/** Counts and logs what becomes of one topic's messages, since the process began. */
export class MessageCounters {
  readonly counts = { messages: 0, samples: 0, records: 0 };
  readonly reportError: ErrorHandler;
  private readonly unreadable: Partial<Record<UnreadableMessage['reason'], number>> = {};
  private readonly warnings: Partial<Record<LinkWarning['code'], number>> = {};
  private failures = 0;

  constructor(readonly log: Logger) {
    this.reportError = rateLimited(log);
  }

  fault({ reason, message }: UnreadableMessage, partition: number, offset: number): void {
    const count = (this.unreadable[reason] ?? 0) + 1;
    this.unreadable[reason] = count;
    // A topic commonly holds other metrics too, for as long as it runs.
    if (reason === 'no-counts' && !isMilestone(count)) return;
    this.reportError(reason, { reason, count, partition, offset, error: message }, 'message not read');
  }

  failure(error: string): void {
    this.failures++;
    this.reportError('consume', { error }, 'not reading; trying again');
  }

  readonly warning = (link: string, warning: LinkWarning): void => {
    const { code, count } = warning;
    this.warnings[code] = (this.warnings[code] ?? 0) + 1;
    if (isMilestone(count)) this.reportError(code, { link, code }, warningOf(warning).message);
  };

  report(): void {
    this.log.info({ ...this.counts, unreadable: this.unreadable, doubts: this.warnings }, 'totals');
  }

  /** Adds the counts, zeros too, to metrics that have been reset. A labelled metric is too slow to count each flow in. */
  addTo(metrics: BridgeMetrics, topic: string): void {
    for (const name of TOTALS) metrics[name].inc({ topic }, this.counts[name]);
    for (const reason of UNREADABLE_REASONS) metrics.unreadable.inc({ topic, reason }, this.unreadable[reason] ?? 0);
    for (const code of WARNING_CODES) metrics.warnings.inc({ topic, code }, this.warnings[code] ?? 0);
    metrics.failures.inc({ topic }, this.failures);
  }
}
