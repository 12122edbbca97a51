import type { ClassRule } from '../../forecast/classes/rule.js';
import { sum } from '../../forecast/weighted.js';
import { FRAMING, type PortFacts } from '../../ingest/port-facts.js';
import type { Rate, Size } from '../../units/quantity.js';
import type { Warning } from '../../units/warning.js';
import type { Device } from './device.js';
import { ceilingOf, htbRate, leavesOf, parseHtbClasses } from './htb.js';
import { childrenOf, type Qdisc, rootOf } from './qdisc.js';
import { schedulerOf } from './queue-counters.js';

/** What a tree of qdiscs does to traffic. `warning` says what of it the rest does not describe. */
interface Queue extends Pick<PortFacts, 'buffer' | 'aqm' | 'classes'> {
  shaper?: { rate: number; overhead: number };
  warning?: string;
}

interface Tree {
  qdiscs: Qdisc[];
  /** The text of `tc -d class show`. */
  classes: string;
  device: Device;
}

const ETHERNET_HEADER = 14;
/** An htb with no default class sends ARP and the like unshaped. Past this share, its rates do not hold the port. */
const MOST_UNSHAPED = 0.05;

function option({ options }: Qdisc, name: string): number | undefined {
  const value = options?.[name];
  return typeof value === 'number' && value > 0 ? value : undefined;
}

function size(amount: number | null | undefined, unit: Size['unit']): Size | undefined {
  return amount ? { amount, unit } : undefined;
}

const byteRate = (amount: number): Rate => ({ amount, per: 'second', unit: 'bytes' });

/** Of two shapers in a row, the slower sets the rate. */
function shaped(rate: number, overhead: number, inner: Queue): Queue {
  return inner.shaper && inner.shaper.rate < rate ? inner : { ...inner, shaper: { rate, overhead } };
}

/** The queue of a class, which has `txqueuelen` packets unless it was given a qdisc. */
function leafQueue(id: string, tree: Tree): Queue {
  const child = tree.qdiscs.find(({ parent }) => parent === id);
  return child ? queueOf(child, tree) : { buffer: size(tree.device.txQueueLength, 'packets') };
}

/** Several classes, each with what its own qdisc adds to its rule. The port's buffer is all of theirs. */
function scheduled(qdisc: Qdisc, rules: ClassRule[], tree: Tree): Queue {
  if (schedulerOf(tree.qdiscs) !== qdisc)
    return { warning: `the ${qdisc.kind} has ${rules.length} queues, which are read as one` };
  const queues = rules.map(({ name }) => leafQueue(name, tree));
  const classes = rules.map((rule, at): ClassRule => {
    const { shaper, buffer } = queues[at];
    const held = shaper && shaper.rate < (rule.ceiling?.amount ?? Infinity);
    return { ...rule, ...(held && { ceiling: byteRate(shaper.rate) }), buffer };
  });
  const unit = classes[0].buffer?.unit;
  const alike = classes.every(({ buffer }) => buffer && buffer.unit === unit);
  return {
    classes: classes.sort((one, other) => (one.name < other.name ? -1 : 1)),
    buffer: alike && unit ? size(sum(classes.map(({ buffer }) => buffer?.amount ?? 0)), unit) : undefined,
    aqm: queues.some(({ aqm }) => aqm) || undefined,
    warning: queues.find(({ warning }) => warning)?.warning,
  };
}

function tbf(qdisc: Qdisc, tree: Tree): Queue {
  const child = childrenOf(qdisc, tree.qdiscs).at(0);
  const inner = child ? queueOf(child, tree) : { buffer: size(option(qdisc, 'limit'), 'bytes') };
  const rate = option(qdisc, 'rate');
  if (!rate) return { warning: "tc does not print the tbf's rate" };
  return shaped(rate, option(qdisc, 'overhead') ?? FRAMING.shaper, inner);
}

function htb(qdisc: Qdisc, tree: Tree): Queue {
  const classes = parseHtbClasses(tree.classes, qdisc.handle);
  const [leaves, rate] = [leavesOf(classes), htbRate(classes)];
  const usual = leaves.find(({ id }) => id === qdisc.handle + Number(qdisc.options?.default).toString(16));
  const unshaped = 'the htb shows no default class, so some traffic may pass unshaped';
  const direct = option(qdisc, 'direct_packets_stat') ?? 0;
  const bypassed = !usual && (leaves.length < 2 || direct > MOST_UNSHAPED * qdisc.packets);
  if (!(rate > 0) || bypassed) return { warning: unshaped };
  const rules = leaves.map((leaf) => ({
    name: leaf.id,
    priority: leaf.prio,
    weight: leaf.quantum,
    assured: byteRate(leaf.rate),
    ceiling: byteRate(ceilingOf(leaf, classes)),
  }));
  const inner = leaves.length > 1 ? scheduled(qdisc, rules, tree) : leafQueue(leaves[0].id, tree);
  if (!usual) inner.warning ??= unshaped;
  if (new Set(leaves.map(({ parent }) => parent)).size > 1)
    inner.warning ??= "the htb's classes are in groups, whose own rates are not followed";
  return shaped(rate, (usual ?? leaves[0]).overhead, inner);
}

/** The bands of a prio are all strict. Those of an ets that follow its strict ones share by their quanta. */
function bands(qdisc: Qdisc, tree: Tree): Queue {
  const strict = qdisc.kind === 'prio' ? Infinity : (option(qdisc, 'strict') ?? 0);
  const quanta = [qdisc.options?.quanta].flat();
  const rules = Array.from({ length: option(qdisc, 'bands') ?? 0 }, (_, band) => ({
    name: qdisc.handle + (band + 1).toString(16),
    priority: Math.min(band, strict),
    weight: band < strict ? undefined : Number(quanta[band - strict]) || undefined,
  }));
  return scheduled(qdisc, rules, tree);
}

/** A flow keeps to one of the hardware's queues, so a burst can count on the room of one only. */
function mq(qdisc: Qdisc, tree: Tree): Queue {
  const queues = childrenOf(qdisc, tree.qdiscs).map((child) => queueOf(child, tree));
  if (queues.length === 1) return queues[0];
  const alike = queues.every((queue) => !queue.shaper && JSON.stringify(queue) === JSON.stringify(queues[0]));
  return alike ? (queues.at(0) ?? {}) : { warning: 'the queues under mq differ or are shaped, and are read as one' };
}

/** Unless it is `raw`, cake adds its overhead to a packet's length without the Ethernet header. */
function cake(qdisc: Qdisc, { device }: Tree): Queue {
  const { raw, atm, overhead = 0 } = qdisc.options ?? {};
  const queue = {
    buffer: size(qdisc.memory_limit, 'bytes'),
    aqm: true,
    warning:
      atm === 'atm' || atm === 'ptm' ? `the cake's rate includes ${atm} framing, which is not counted` : undefined,
  };
  const rate = option(qdisc, 'bandwidth');
  const header = device.ethernet && !raw ? ETHERNET_HEADER : 0;
  return rate ? shaped(rate, Math.max(Number(overhead) - header, 0), queue) : queue;
}

/** These drop a flow's packets once it has queued its own limit, however much room is left. */
function flowQueues(qdisc: Qdisc, perFlow: string): Queue {
  const [all = Infinity, each = all] = [option(qdisc, 'limit'), option(qdisc, perFlow)];
  if (each >= all) return { buffer: size(option(qdisc, 'limit'), 'packets') };
  const warning = `the ${qdisc.kind} holds ${each} packets of one flow, which is taken as its buffer, and ${all} of all`;
  return { buffer: size(each, 'packets'), warning };
}

function queueOf(qdisc: Qdisc, tree: Tree): Queue {
  const limit = (unit: Size['unit']): Size | undefined => size(option(qdisc, 'limit'), unit);
  switch (qdisc.kind) {
    case 'tbf':
      return tbf(qdisc, tree);
    case 'htb':
      return htb(qdisc, tree);
    case 'prio':
    case 'ets':
      return bands(qdisc, tree);
    case 'mq':
      return mq(qdisc, tree);
    case 'cake':
      return cake(qdisc, tree);
    case 'fq':
      return flowQueues(qdisc, 'flow_limit');
    case 'sfq':
      return flowQueues(qdisc, 'depth');
    case 'bfifo':
      return { buffer: limit('bytes') };
    case 'pfifo':
    case 'pfifo_head_drop':
      return { buffer: limit('packets') };
    case 'pfifo_fast':
      return { buffer: size(tree.device.txQueueLength, 'packets') };
    case 'codel':
    case 'fq_codel':
    case 'pie':
    case 'fq_pie':
      return { buffer: limit('packets'), aqm: true };
    case 'red':
      return { buffer: limit('bytes'), aqm: true };
    case 'noqueue':
      return {};
    default:
      return { warning: `the rate and limit of a ${qdisc.kind} qdisc are not read` };
  }
}

function atRate(amount: number, overhead: number | undefined): PortFacts {
  return { counted: 'sent', capacity: byteRate(amount), overhead };
}

/** The wire alone, which is all that is known of received traffic. */
export function linePort({ lineRate, ethernet }: Device): PortFacts {
  return lineRate === null ? { counted: 'sent' } : atRate(lineRate, ethernet ? FRAMING.ethernetFrames : undefined);
}

/** The transmitting side: a shaper's rate where it is below the line's, and the queue's limit. */
export function transmitPort(tree: Tree): { port: PortFacts; warning?: Warning } {
  const root = rootOf(tree.qdiscs);
  const { shaper, warning, ...queue }: Queue = root ? queueOf(root, tree) : {};
  const limits = shaper && shaper.rate < (tree.device.lineRate ?? Infinity);
  const port = { ...(limits ? atRate(shaper.rate, shaper.overhead) : linePort(tree.device)), ...queue };
  if (!warning) return { port };
  return { port, warning: { code: 'complex-qdisc', message: `${warning}. Check the link's capacity and buffer` } };
}
