import { warningOf, type Doubt } from '../../ingest/collectors/doubts.js';
import type { Unreadable } from '../../ingest/collectors/row.js';

import { rateLimited, type Complain, type Logger } from '../log.js';

/** What lasts is logged at its first, tenth, hundredth… occurrence. */
const isMilestone = (count: number): boolean => Number.isInteger(Math.log10(count));

/** Counts and logs what becomes of one topic's messages, since the process began. */
export class Tally {
  readonly counts = { messages: 0, samples: 0, records: 0 };
  readonly complain: Complain;
  private readonly unreadable: Partial<Record<Unreadable['reason'], number>> = {};
  private readonly doubts: Partial<Record<Doubt['code'], number>> = {};

  constructor(readonly log: Logger) {
    this.complain = rateLimited(log);
  }

  fault({ reason, message }: Unreadable, partition: number, offset: number): void {
    const count = (this.unreadable[reason] ?? 0) + 1;
    this.unreadable[reason] = count;
    // A topic commonly holds other metrics too, for as long as it runs.
    if (reason === 'no-counts' && !isMilestone(count)) return;
    this.complain(reason, { reason, count, partition, offset, error: message }, 'message not read');
  }

  readonly doubt = (link: string, doubt: Doubt): void => {
    const { code, count } = doubt;
    this.doubts[code] = (this.doubts[code] ?? 0) + 1;
    if (isMilestone(count)) this.complain(code, { link, code }, warningOf(doubt).message);
  };

  report(): void {
    this.log.info({ ...this.counts, unreadable: this.unreadable, doubts: this.doubts }, 'totals');
  }
}
