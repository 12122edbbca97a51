/** The metrics that describe a port's outbound queues, and which port each series belongs to. */
import type { QueueMetrics } from '../../config/queue-metrics.js';
import { CLASS_FIELDS, type ClassField } from '../../forecast/classes/columns.js';
import type { Warning } from '../../units/warning.js';
import type { Labels } from './client.js';

export interface QueueMetric extends Pick<QueueMetrics, 'interface' | 'class' | 'unit'> {
  field: ClassField;
}

/** A label with its value, which picks out the series of one port's queues among its target's. */
export type QueueLabel = readonly [label: string, value: string];

const KNOWN: QueueMetrics[] = [
  { backlog: 'node_qdisc_backlog', drops: ['node_qdisc_drops_total'] },
  {
    bytes: 'jnxCosQstatTxedBytes',
    packets: 'jnxCosQstatTxedPkts',
    peakBacklog: 'jnxCosQstatDepthPeak',
    backlog: 'jnxCosQstatDepthCurrent',
    drops: ['jnxCosQstatTailDropPkts', 'jnxCosQstatTotalRedDropPkts'],
  },
  {
    bytes: 'cbQosCMPostPolicyByte64',
    peakBacklog: 'cbQosQueueingMaxQDepth',
    backlog: 'cbQosQueueingCurrentQDepth',
    drops: ['cbQosQueueingDiscardPkt64'],
  },
];

/** Cisco's queues go by a policy, and this metric gives each policy's ifIndex. */
export const POLICY = { label: 'cbQosPolicyIndex', metric: 'cbQosIfIndex' };
const PORT_LABELS = ['ifIndex', 'jnxCosQstatIfIndex', 'cbQosIfIndex', 'ifName', 'ifDescr', 'device', POLICY.label];

/** By name. What the user says of a metric replaces what is known of it. */
export function queueMetrics(configured: QueueMetrics[]): Map<string, QueueMetric> {
  const metrics = new Map<string, QueueMetric>();
  for (const entry of [...KNOWN, ...configured]) {
    const about = { interface: entry.interface, class: entry.class, unit: entry.unit };
    for (const field of CLASS_FIELDS)
      for (const name of [entry[field] ?? []].flat()) metrics.set(name, { field, ...about });
  }
  return metrics;
}

/** These qdiscs hold no packets, so that they drop none says nothing. An `mq` gives the sums of the queues under it. */
export function holdsNothing({ __name__: metric = '', kind = '' }: Labels): boolean {
  return metric.startsWith('node_qdisc_') && ['noqueue', 'noop', 'ingress', 'clsact'].includes(kind);
}

/** node_exporter gives a shaper's counters, but not its rate. */
export function shaperWarning({ __name__: metric = '', kind = '' }: Labels): Warning | undefined {
  if (!metric.startsWith('node_qdisc_') || !['tbf', 'htb', 'hfsc', 'cake'].includes(kind)) return undefined;
  const message = `The port's queue is a ${kind}, whose rate Prometheus does not have. The link's capacity must be set to it.`;
  return { code: 'complex-qdisc', message };
}

export function queueLabel(labels: Labels, metrics: Map<string, QueueMetric>): QueueLabel | undefined {
  const label = metrics.get(labels.__name__ ?? '')?.interface ?? PORT_LABELS.find((each) => labels[each]);
  const value = label === undefined || holdsNothing(labels) ? undefined : labels[label];
  return label === undefined || value === undefined ? undefined : [label, value];
}

const CLASS_LABELS = ['cbQosCMName', 'jnxCosFcName', 'queue_name', 'queue', 'class', 'jnxCosQstatQueueNr'];

/** What a queue is called, from the `own` labels that its port's counters lack. */
export function queueName(own: Labels, metric: QueueMetric | undefined): string {
  const label = metric?.class ?? CLASS_LABELS.find((each) => own[each]);
  const others = Object.keys(own).filter((each) => !PORT_LABELS.includes(each) && each !== metric?.interface);
  return (label === undefined ? others.sort() : [label]).map((each) => own[each] ?? '').join(' ');
}
