import { Worker } from 'node:worker_threads';
import { concatAll, concatMap, defer, Observable } from 'rxjs';
import { listNames } from '../../ingest/files/choose.js';
import type { SlotRecord } from '../../ingest/slot-record.js';
import { THREAD_LIMITS } from '../../runtime/address-space.js';
import { InputError, quoted } from '../../units/input-error.js';
import type { Warning } from '../../units/warning.js';
import { ackShareWatcher } from './ack-share.js';
import { interfaceNames } from './net-dev.js';
import { oncePerCode, pollSlots } from './poll-slots.js';
import { type Batch, portWatcher } from './port-watcher.js';

export interface WatchedInterface {
  /** `NAME/rx` and `NAME/tx`. */
  links: string[];
  /** Polls while subscribed, and gives each link a record about every second. */
  records$: Observable<SlotRecord>;
}

/** The shortest slot that polling can keep to, and the default. */
export const INTERFACE_SLOT_MS = 10;

function checkInterface(name: string, slotMs: number): void {
  if (process.platform !== 'linux') {
    throw new InputError(
      "--interface reads Linux's counters. On this system, pipe a capture instead: " +
        'tcpdump -i en0 -s 64 -U -w - | tailcast publish - --link en0 --slot 10ms --url http://127.0.0.1:9477',
    );
  }
  const names = interfaceNames();
  if (!names.includes(name)) throw new InputError(`there is no interface ${quoted(name)}, only ${listNames(names)}`);
  if (slotMs < INTERFACE_SLOT_MS) {
    throw new InputError(
      `an interface takes slots of ${INTERFACE_SLOT_MS}ms or more; for shorter ones, pipe a capture`,
    );
  }
}

/** Both directions of a Linux interface, with what is known of its port and queue. `warn` hears of each kind of warning once. */
export function watchInterface(
  name: string,
  slotMs: number,
  warn = ({ message }: Warning): void => process.emitWarning(`${name}: ${message}`),
): WatchedInterface {
  checkInterface(name, slotMs);
  const links = [`${name}/rx`, `${name}/tx`];
  const batches$ = new Observable<Batch>((subscriber) => {
    const options = { workerData: { name, slotMs }, resourceLimits: THREAD_LIMITS };
    const worker = new Worker(new URL('./sampler.js', import.meta.url), options)
      .on('message', (batch: Batch) => subscriber.next(batch))
      .on('error', (error) => subscriber.error(error));
    return () => void worker.terminate();
  });
  const records$ = defer(() => {
    const [toRecords, describe, warnOnce] = [pollSlots(links, slotMs, warn), portWatcher(name), oncePerCode(warn)];
    const tcpShareOf = ackShareWatcher();
    const recordsOf = async (batch: Batch): Promise<SlotRecord[]> => {
      const directions = await describe(batch);
      return toRecords(batch.polls).map((record, at, records) => {
        const way = links.indexOf(record.link);
        const { warnings } = directions[way];
        const port = { ...directions[way].port, tcpShare: way === 1 ? tcpShareOf(records[at - 1], record) : undefined };
        warnings.forEach(warnOnce);
        const all = [...(record.warnings ?? []), ...warnings];
        return { ...record, port, warnings: all.length > 0 ? all : undefined };
      });
    };
    return batches$.pipe(concatMap(recordsOf), concatAll());
  });
  return { links, records$ };
}
