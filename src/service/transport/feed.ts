import type { Observable } from 'rxjs';
import type { SlotRecord } from '../../ingest/slot-record.js';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies } from '../dependencies.js';
import { noteRejections } from '../partitions/note-rejections.js';
import { repeat } from '../../runtime/timing.js';
import type { Transport } from './transport.js';

const SEND_MS = 200;
/** Minutes of records from a few links. Older ones become missing slots: a sampler cannot be made to wait. */
const MOST_WAITING = 2000;

/** Sends the process's own records until `signal` aborts, keeping them through a short outage. Rejects if their source fails. */
export function feedFrom(
  records$: Observable<SlotRecord>,
  transport: Transport,
  dependencies: Dependencies,
  signal: AbortSignal,
): Promise<void> {
  let waiting: SlotRecord[] = [];
  const send = async (): Promise<void> => {
    const records = waiting;
    if (records.length === 0 || transport.problem()) return;
    waiting = [];
    try {
      noteRejections(
        dependencies,
        await transport.send(records.map((value, position) => ({ position, value }))),
        () => ({}),
      );
    } catch (error) {
      waiting = [...records, ...waiting].slice(-MOST_WAITING);
      throw error;
    }
  };
  return new Promise((resolve, reject) => {
    const subscription = records$.subscribe({
      next: (record) => waiting.push(record) > MOST_WAITING && waiting.shift(),
      error: reject,
    });
    void repeat(SEND_MS, signal, send, (error) =>
      dependencies.reportError('feed', { error: messageOf(error) }, 'records not sent yet'),
    )
      .finally(() => subscription.unsubscribe())
      .then(resolve);
  });
}
