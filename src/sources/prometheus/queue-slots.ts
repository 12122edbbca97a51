/** Turns the series of a port's queues into each queue's slots. */
import { className, type QueueValues } from '../../ingest/queues.js';
import { discardRules } from '../../ingest/slots/counter.js';
import { isDepth } from '../../ingest/table/depths.js';
import type { Warning } from '../../units/warning.js';
import type { Labels, Polls, Series } from './client.js';
import { keyOf } from './pager.js';
import { levelSlots, pollSlots } from './poll-slots.js';
import { holdsNothing, type QueueMetric, queueName, shaperWarning } from './queue-metrics.js';
import { fillIn, newestOf, pollsOf, scrapesOf } from './scrapes.js';

/** One metric of one queue, from each job that scrapes it. */
export interface QueuePolls extends QueueMetric {
  queue: string;
  polls: Polls[];
  /** What the queue's newest series calls for. */
  warning?: Warning;
}

/**
 * A queue is told apart by the labels that the port's own counters lack. The others, such as `job`, say who scraped
 * it, so two jobs' views of one queue are not added up.
 */
export function queuePolls(all: Series[], port: Labels, metrics: Map<string, QueueMetric>): QueuePolls[] {
  const groups = new Map<string, Series[]>();
  const names = new Map<string, string>();
  // A qdisc that is replaced by one of another kind is the same queue with its counters reset.
  const kindless = (labels: Labels): Labels =>
    labels.__name__?.startsWith('node_qdisc_') ? { ...labels, kind: '' } : labels;
  for (const series of all.filter(({ labels }) => !holdsNothing(labels))) {
    const own = Object.entries(kindless(series.labels)).filter(([label]) => !Object.hasOwn(port, label));
    const queue = keyOf(Object.fromEntries(own));
    groups.set(queue, [...(groups.get(queue) ?? []), series]);
    if (!names.has(queue))
      names.set(queue, className(queueName(Object.fromEntries(own), metrics.get(series.labels.__name__ ?? ''))));
  }
  const taken = new Set<string>();
  return [...groups]
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .flatMap(([key, series]) => {
      const name = names.get(key) ?? '';
      const queue = taken.has(name) ? `${name.slice(0, 56)}@${taken.size}` : name;
      taken.add(queue);
      const scrapes = scrapesOf(series.map((each) => ({ ...each, labels: kindless(each.labels) })));
      const warning = shaperWarning(
        series.reduce((one, other) => (newestOf([other]) > newestOf([one]) ? other : one)).labels,
      );
      const found = [...metrics].map(([name, metric]) => ({
        ...metric,
        queue,
        warning,
        polls: pollsOf(scrapes, name),
      }));
      return found.filter(({ polls }) => polls.length > 0);
    });
}

interface Span {
  slotMs: number;
  first: number;
  end: number;
  /** The mean size of a slot's packets, for depths that are in packets. */
  packetSize: (slot: number) => number;
}

function slotsOf({ field, unit, polls }: QueuePolls, { slotMs, first, end, packetSize }: Span): Float64Array {
  if (!isDepth(field)) {
    const rules = field === 'drops' ? discardRules(slotMs) : { pollMs: slotMs };
    return polls.map((each) => pollSlots(each, rules, first, end).counts).reduce(fillIn);
  }
  const levels = polls.map((each) => levelSlots(each, slotMs, first, end, field === 'peakBacklog')).reduce(fillIn);
  return levels.map((level, slot) => {
    const bytes = level && level * (unit?.amount ?? 1) * (unit?.unit === 'packets' ? packetSize(slot) : 1);
    return bytes >= 0 ? bytes : NaN;
  });
}

/** By queue, with depths in bytes. A queue's counters of drops add up. */
export function queueSlots(all: QueuePolls[], span: Span): Map<string, QueueValues> {
  const queues = new Map<string, QueueValues>();
  for (const each of all) {
    const values = queues.get(each.queue) ?? {};
    const [slots, known] = [slotsOf(each, span), each.field === 'drops' ? values.drops : undefined];
    values[each.field] = known ? slots.map((count, slot) => count + known[slot]) : slots;
    queues.set(each.queue, values);
  }
  return queues;
}
