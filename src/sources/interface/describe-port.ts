import type { Size } from '../../units/quantity.js';
import type { Warning } from '../../units/warning.js';
import { FRAMING, type PortFacts } from '../../ingest/port-facts.js';
import type { Device } from './device.js';
import { htbRate, leavesOf, parseHtbClasses } from './htb.js';
import { type Qdisc, rootOf } from './qdisc.js';

/** What a tree of qdiscs does to traffic. `warning` says why one rate and one buffer do not describe it. */
interface Queue {
  shaper?: { rate: number; overhead: number };
  buffer?: Size;
  warning?: string;
}

interface Tree {
  qdiscs: Qdisc[];
  /** The text of `tc class show`. */
  classes: string;
  device: Device;
}

function option({ options }: Qdisc, name: string): number | undefined {
  const value = options?.[name];
  return typeof value === 'number' && value > 0 ? value : undefined;
}

function size(amount: number | null | undefined, unit: Size['unit']): Size | undefined {
  return amount ? { amount, unit } : undefined;
}

/** A default qdisc has the handle `0:`, and its children's parents are then written `:1`, `:2` and so on. */
function childrenOf({ handle, root }: Qdisc, { qdiscs }: Tree): Qdisc[] {
  if (handle === '0:' && !root) return [];
  return qdiscs.filter(({ parent }) => parent?.startsWith(handle === '0:' ? ':' : handle));
}

/** Of two shapers in a row, the slower sets the rate. */
function shaped(rate: number, overhead: number, inner: Queue): Queue {
  return inner.shaper && inner.shaper.rate < rate ? inner : { ...inner, shaper: { rate, overhead } };
}

function tbf(qdisc: Qdisc, tree: Tree): Queue {
  const child = childrenOf(qdisc, tree).at(0);
  const inner = child ? queueOf(child, tree) : { buffer: size(option(qdisc, 'limit'), 'bytes') };
  const rate = option(qdisc, 'rate');
  if (!rate) return { warning: "tc does not print the tbf's rate" };
  return shaped(rate, option(qdisc, 'overhead') ?? FRAMING.shaper, inner);
}

function htb(qdisc: Qdisc, tree: Tree): Queue {
  const classes = parseHtbClasses(tree.classes, qdisc.handle);
  const leaves = leavesOf(classes);
  const defaultId = qdisc.handle + Number(qdisc.options?.default).toString(16);
  const leaf = leaves.find(({ id }) => id === defaultId);
  const rate = htbRate(classes);
  if (!leaf || !(rate > 0)) return { warning: 'the htb shows no default class, so some traffic may pass unshaped' };
  if (leaves.length > 1) {
    return shaped(rate, leaf.overhead, { warning: `the htb has ${leaves.length} queues, which are read as one` });
  }
  const child = tree.qdiscs.find(({ parent }) => parent === leaf.id);
  const inner = child ? queueOf(child, tree) : { buffer: size(tree.device.txQueueLength, 'packets') };
  return shaped(rate, leaf.overhead, inner);
}

/** A flow keeps to one of the hardware's queues, so a burst can count on the room of one only. */
function mq(qdisc: Qdisc, tree: Tree): Queue {
  const queues = childrenOf(qdisc, tree).map((child) => queueOf(child, tree));
  if (queues.length === 1) return queues[0];
  const alike = queues.every((queue) => !queue.shaper && JSON.stringify(queue) === JSON.stringify(queues[0]));
  return alike ? (queues.at(0) ?? {}) : { warning: 'the queues under mq differ or are shaped, and are read as one' };
}

function queueOf(qdisc: Qdisc, tree: Tree): Queue {
  switch (qdisc.kind) {
    case 'tbf':
      return tbf(qdisc, tree);
    case 'htb':
      return htb(qdisc, tree);
    case 'mq':
      return mq(qdisc, tree);
    case 'bfifo':
      return { buffer: size(option(qdisc, 'limit'), 'bytes') };
    case 'pfifo':
    case 'pfifo_head_drop':
    case 'sfq':
    case 'fq':
      return { buffer: size(option(qdisc, 'limit'), 'packets') };
    case 'pfifo_fast':
      return { buffer: size(tree.device.txQueueLength, 'packets') };
    case 'codel':
    case 'fq_codel':
      // CoDel drops once the delay stays above its target, in microseconds, long before the queue reaches its limit.
      return { buffer: size((option(qdisc, 'target') ?? 0) / 1e6, 'seconds') };
    case 'noqueue':
      return {};
    default:
      return { warning: `the rate and limit of a ${qdisc.kind} qdisc are not read` };
  }
}

function atRate(amount: number, overhead: number | undefined): PortFacts {
  return { counted: 'sent', capacity: { amount, per: 'second', unit: 'bytes' }, overhead };
}

/** The wire alone, which is all that is known of received traffic. */
export function linePort({ lineRate, ethernet }: Device): PortFacts {
  return lineRate === null ? { counted: 'sent' } : atRate(lineRate, ethernet ? FRAMING.ethernetFrames : undefined);
}

/** The transmitting side: a shaper's rate where it is below the line's, and the queue's limit. */
export function transmitPort(tree: Tree): { port: PortFacts; warning?: Warning } {
  const root = rootOf(tree.qdiscs);
  const { shaper, buffer, warning }: Queue = root ? queueOf(root, tree) : {};
  const limits = shaper && shaper.rate < (tree.device.lineRate ?? Infinity);
  const port = { ...(limits ? atRate(shaper.rate, shaper.overhead) : linePort(tree.device)), buffer };
  if (!warning) return { port };
  return { port, warning: { code: 'complex-qdisc', message: `${warning}. Check the link's capacity and buffer` } };
}
