import type { PortFacts } from '../../ingest/port-facts.js';
import type { Warning } from '../../units/warning.js';
import { linePort, transmitPort } from './describe-port.js';
import { readDevice } from './device.js';
import type { Poll } from './poll-slots.js';
import type { Qdisc } from './qdisc.js';
import { showClasses } from './tc.js';

/** What the sampler sends about every second. */
export interface Batch {
  polls: Poll[];
  qdiscs: Qdisc[];
  /** Why the queue cannot be read. */
  fault: string | null;
}

interface Direction {
  port: PortFacts;
  warnings: Warning[];
}

/** An htb's rates are in its classes, which take a tc of their own to read. */
const CLASSES_EVERY_MS = 5000;
/** Room for the link's headers, which the MTU leaves out, and for a size table's overhead. */
const HEADER_BYTES = 128;

const OFFLOADED_DROPS: Warning = {
  code: 'offloaded-drops',
  message:
    'the queue drops offloaded packets, each of which the kernel counts once however many it stands for, so loss and ' +
    'required capacity are lower bounds. To count them all, turn off GSO, TSO and GRO with ethtool',
};

/** Whether the queue dropped while it held packets larger than the wire takes. */
export function dropsOffloaded(polls: Poll[], mtu: number): boolean {
  const roots = polls.flatMap(({ queue }) => (typeof queue === 'object' ? [queue.root] : []));
  const dropped = roots.some(({ drops }) => drops !== roots[0].drops);
  return dropped && roots.some(({ backlog, qlen }) => qlen > 0 && backlog > qlen * (mtu + HEADER_BYTES));
}

/** Describes the receiving and the transmitting side at each batch, since speeds and shapers change while running. */
export function portWatcher(name: string): (batch: Batch) => Promise<Direction[]> {
  let classes = { text: '', of: '', at: -Infinity };
  let lineRate: number | null = null;

  async function classesOf(qdiscs: Qdisc[]): Promise<string> {
    if (!qdiscs.some(({ kind }) => kind === 'htb')) return '';
    const of = qdiscs.map(({ kind, handle, parent = '' }) => kind + handle + parent).join();
    if (of !== classes.of || performance.now() - classes.at > CLASSES_EVERY_MS) {
      classes = { text: await showClasses(name).catch(() => classes.text), of, at: performance.now() };
    }
    return classes.text;
  }

  return async ({ polls, qdiscs, fault }) => {
    const device = readDevice(name);
    // A port that is down states no speed, and keeps the one that it had.
    lineRate = device.lineRate ??= device.down ? lineRate : null;
    const status = device.down && { operStatus: 'down' as const };
    const { port, warning } = transmitPort({ qdiscs, classes: await classesOf(qdiscs), device });
    const warnings = warning ? [warning] : [];
    if (fault !== null) {
      warnings.push({ code: 'queue-unread', message: `drops, backlog and any shaper cannot be read: ${fault}` });
    }
    if (dropsOffloaded(polls, device.mtu ?? Infinity)) warnings.push(OFFLOADED_DROPS);
    return [
      { port: { ...linePort(device), ...status }, warnings: [] },
      { port: { ...port, ...status }, warnings },
    ];
  };
}
