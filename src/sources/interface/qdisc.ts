/** A queueing discipline, as `tc -s -r -j qdisc show` prints it. A parent's counters include its children's. */
export interface Qdisc {
  kind: string;
  handle: string;
  /** Printed only when every interface is listed. */
  dev?: string;
  root?: boolean;
  parent?: string;
  options?: Record<string, unknown>;
  /** What has left the queue. An offloaded packet counts as its segments, each with its headers. */
  bytes: number;
  packets: number;
  /** 32 bits wide. An offloaded packet counts once, here and in `qlen`. */
  drops: number;
  /** What is queued, in bytes and in packets. */
  backlog: number;
  qlen: number;
  /** What an AQM has marked, under each kind's own name. */
  ecn_mark?: number;
  ce_mark?: number;
  marked?: number;
  /** Cake's. Its drops include the ACKs that it thins out. */
  tins?: { ecn_mark?: number; ack_drops?: number }[];
  memory_limit?: number;
}

const COUNTERS = ['bytes', 'packets', 'drops', 'backlog', 'qlen'] as const;

/** The queue that all sent traffic passes. `ingress` and `clsact` stand beside it, and only filter. */
export function rootOf(qdiscs: Qdisc[]): Qdisc | undefined {
  return qdiscs.find(({ root }) => root);
}

/** A default qdisc has the handle `0:`, and its children's parents are then written `:1`, `:2` and so on. */
export function childrenOf({ handle, root }: Qdisc, qdiscs: Qdisc[]): Qdisc[] {
  if (handle === '0:' && !root) return [];
  return qdiscs.filter(({ parent }) => parent?.startsWith(handle === '0:' ? ':' : handle));
}

/** The qdiscs of interface `name` in one line from tc. Throws unless they have a root with all its counters. */
export function parseQdiscs(line: string, name: string): Qdisc[] {
  let qdiscs: Qdisc[];
  try {
    qdiscs = (JSON.parse(line) as Qdisc[]).filter(({ dev = name }) => dev === name);
  } catch {
    throw new Error('tc prints no valid JSON for this queue; a newer iproute2 may');
  }
  const root = rootOf(qdiscs);
  if (!root) throw new Error('tc shows no queue, as when the interface is down');
  const lacking = COUNTERS.find((counter) => typeof root[counter] !== 'number');
  if (lacking) throw new Error(`tc does not print the queue's ${lacking}; a newer iproute2 may`);
  return qdiscs;
}

/**
 * The batch line that lists the qdiscs of `name`, with the invisible ones that a class has by default. A batch gives
 * meaning to `#`, quotes and backslashes, and has no escape for them, so an unusual name is never written: all
 * interfaces are listed, and {@link parseQdiscs} picks.
 */
export function showCommand(name: string): string {
  return `qdisc show ${/^[\w.-]+$/.test(name) ? `dev ${name} ` : ''}invisible`;
}
