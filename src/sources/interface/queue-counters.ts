/** The counters of a tree of qdiscs. Each class has a qdisc of its own, so one listing has them all as of one moment. */
import { MOST_CLASSES } from '../../forecast/classes/columns.js';
import { sum } from '../../forecast/weighted.js';
import { childrenOf, type Qdisc, rootOf } from './qdisc.js';

export interface QueueCounters extends Pick<
  Qdisc,
  'kind' | 'handle' | 'bytes' | 'packets' | 'drops' | 'backlog' | 'qlen'
> {
  marks?: number;
}

/** The kinds whose classes are described. */
const SCHEDULERS = ['htb', 'prio', 'ets'];
const SHAPERS = ['tbf', 'htb'];

/** The first qdisc, from the root down through any shapers, that shares the port among several classes. */
export function schedulerOf(qdiscs: Qdisc[], from = rootOf(qdiscs)): Qdisc | undefined {
  if (!from) return undefined;
  const children = childrenOf(from, qdiscs);
  if (children.length === 1 && SHAPERS.includes(from.kind)) return schedulerOf(qdiscs, children[0]);
  return SCHEDULERS.includes(from.kind) && children.length > 1 && children.length <= MOST_CLASSES ? from : undefined;
}

function marksOf({ ecn_mark, ce_mark, marked, tins = [] }: Qdisc): number[] {
  return [ecn_mark, ce_mark, marked, ...tins.map((tin) => tin.ecn_mark)].filter((count) => count !== undefined);
}

function countersOf({ kind, handle, bytes, packets, drops, backlog, qlen }: Qdisc, below: Qdisc[]): QueueCounters {
  const thinned = sum(below.flatMap(({ tins = [] }) => tins.map((tin) => tin.ack_drops ?? 0)));
  return { kind, handle, bytes, packets, drops: (drops - thinned) >>> 0, backlog, qlen };
}

export function portCounters(root: Qdisc, qdiscs: Qdisc[]): QueueCounters {
  const marks = qdiscs.flatMap(marksOf);
  return { ...countersOf(root, qdiscs), ...(marks.length > 0 && { marks: sum(marks) }) };
}

/** By the class's id, such as `1:10`. Empty for a port with one queue. */
export function classCounters(qdiscs: Qdisc[]): Map<string, QueueCounters> {
  const scheduler = schedulerOf(qdiscs);
  const leaves = scheduler ? childrenOf(scheduler, qdiscs) : [];
  return new Map(leaves.map((leaf) => [leaf.parent ?? '', countersOf(leaf, [leaf])]));
}
