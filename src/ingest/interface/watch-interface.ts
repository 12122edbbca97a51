import { Worker } from 'node:worker_threads';
import { Observable } from 'rxjs';
import { InputError, quoted } from '../../units/input-error.js';
import type { Warning } from '../../units/warning.js';
import { listNames } from '../files/choose.js';
import type { SlotRecord } from '../slot-record.js';
import { interfaceNames, linkBytesPerSecond } from './net-dev.js';
import { type Poll, pollSlots } from './poll-slots.js';

export interface WatchedInterface {
  /** `NAME/rx` and `NAME/tx`. */
  links: string[];
  capacityBytesPerSecond: number | null;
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

/** Both directions of a Linux interface, in packets and bytes. `warn` hears of each kind of doubt once. */
export function watchInterface(
  name: string,
  slotMs: number,
  warn = ({ message }: Warning): void => process.emitWarning(`${name}: ${message}`),
): WatchedInterface {
  checkInterface(name, slotMs);
  const links = [`${name}/rx`, `${name}/tx`];
  const records$ = new Observable<SlotRecord>((subscriber) => {
    const toRecords = pollSlots(links, slotMs, warn);
    const worker = new Worker(new URL('./sampler.js', import.meta.url), { workerData: { name, slotMs } })
      .on('message', (polls: Poll[]) => toRecords(polls).forEach((record) => subscriber.next(record)))
      .on('error', (error) => subscriber.error(error));
    return () => void worker.terminate();
  });
  return { links, capacityBytesPerSecond: linkBytesPerSecond(name), records$ };
}
