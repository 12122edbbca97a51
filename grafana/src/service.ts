import * as units from '@grafana/grafana-foundation-sdk/units';
import { dashboard } from './dashboard.js';
import { colours, figure, overTime, type Line } from './panels.js';

function rate(counter: string, by?: string): string {
  return `sum${by ? ` by (${by}) ` : ''}(rate(tailcast_${counter}[$__rate_interval]))`;
}

/** For rare events: how many in the last five minutes. */
function lately(counter: string, by?: string): string {
  return `round(sum${by ? ` by (${by}) ` : ''}(increase(tailcast_${counter}[5m])))`;
}

function chart(title: string, unit: string, description: string, ...lines: Line[]): ReturnType<typeof overTime> {
  return overTime({ title, description, unit }, ...lines).min(0);
}

function refreshTime(percentile: number): Line {
  const buckets = rate('refresh_duration_seconds_bucket', 'le');
  return [`p${percentile}`, `histogram_quantile(${percentile / 100}, ${buckets})`];
}

const figures = [
  figure(
    { title: 'Replicas ready', description: 'Replicas that read and save their partitions.', unit: units.NoUnit },
    'sum(tailcast_ready) or vector(0)',
  ).thresholds(colours('red', [1, 'green'])),
  figure(
    { title: 'Replicas not ready', description: 'A replica says why at /readyz.', unit: units.NoUnit },
    'sum(1 - tailcast_ready)',
  ).thresholds(colours('text', [1, 'red'])),
  figure(
    { title: 'Records a second', description: 'Slot records read, good or bad.', unit: units.SiShort },
    rate('records_total'),
  ),
  figure(
    { title: 'Slots a second', description: 'Slots in the records that could be read.', unit: units.SiShort },
    rate('slots_total'),
  ),
];

const intake = [
  chart('Consumer lag', units.Short, 'Records on each Kafka partition that are still to be read.', [
    'partition {{partition}}',
    'max by (partition) (tailcast_kafka_lag_records)',
  ]),
  chart('Rejected records', units.RecordsPerSecond, 'Records not used, or used only in part, by reason.', [
    '{{reason}}',
    rate('records_rejected_total', 'reason'),
  ]),
  chart(
    'Refresh time',
    units.Seconds,
    "The time to make one link's report, with any wait for a worker. If it climbs, add workers or replicas.",
    refreshTime(50),
    refreshTime(99),
  ),
];

const state = [
  chart(
    'Checkpoints',
    units.OpsPerSecond,
    'Attempts to save a partition. A fenced one was refused because another replica had taken the partition.',
    ['{{result}}', rate('checkpoints_total', 'result')],
  ),
  chart('Oldest checkpoint', units.Seconds, "The time since a replica's least recently saved partition was saved.", [
    '{{instance}}',
    'max by (instance) (tailcast_checkpoint_age_seconds)',
  ]),
  chart(
    'Rebalances',
    units.NoUnit,
    'Joins of the consumer group in the last five minutes. Expect them only when a replica comes or goes.',
    ['{{instance}}', lately('kafka_rebalances_total', 'instance')],
  ),
];

const outcomes = [
  chart(
    'Losses',
    units.NoUnit,
    'Events in the last five minutes that cost data or state. All should stay at 0.',
    ['offsets deleted unread', lately('kafka_offsets_lost_total')],
    ['partitions rebuilt', lately('state_rebuilds_total')],
    ['link states dropped', lately('link_states_dropped_total')],
    ['link errors', lately('link_errors_total')],
    ['dead letters not sent', lately('dead_letter_failures_total')],
  ),
  chart('Admission answers', units.RequestsPerSecond, 'Answers to admission requests on all links, by their code.', [
    '{{code}}',
    rate('admission_answers_total', 'code'),
  ]),
];

const replicas = [
  chart('Links by replica', units.Short, 'The links that each replica owns.', ['{{instance}}', 'tailcast_links']),
  chart('Processor time', units.PercentUnit, 'For each replica, with its workers. 100% is one core.', [
    '{{instance}}',
    rate('process_cpu_seconds_total', 'instance'),
  ]),
  chart('Memory', units.BytesIEC, "Each replica's resident memory.", [
    '{{instance}}',
    'tailcast_process_resident_memory_bytes',
  ]),
];

const bridgeFigures = [
  figure(
    {
      title: 'Bridges ready',
      description: 'Bridges that read, or stand by for, all their topics.',
      unit: units.NoUnit,
    },
    'sum(tailcast_bridge_ready)',
  ).thresholds(colours('red', [1, 'green'])),
  figure(
    { title: 'Topics not read', description: "Collectors' topics that no running bridge reads.", unit: units.NoUnit },
    'sum(1 - max by (topic) (tailcast_bridge_reading))',
  ).thresholds(colours('text', [1, 'red'])),
  figure(
    { title: 'Messages a second', description: "Collectors' messages read, good or bad.", unit: units.SiShort },
    rate('bridge_messages_total'),
  ),
  figure(
    { title: 'Records sent a second', description: 'Slot records that the bridges sent.', unit: units.SiShort },
    rate('bridge_records_total'),
  ),
];

const bridges = [
  chart('Bridge lag', units.Short, "Messages on each collector's topic that are still to be read.", [
    '{{topic}}',
    'max by (topic) (tailcast_bridge_lag_messages)',
  ]),
  chart('Messages not read', units.RecordsPerSecond, "Collectors' messages, or lines of them, that were of no use.", [
    '{{reason}}',
    rate('bridge_unreadable_total', 'reason'),
  ]),
  chart(
    'Warnings of the bridge',
    units.OpsPerSecond,
    "Warnings raised on links. Each link's report explains its own.",
    ['{{code}}', rate('bridge_warnings_total', 'code')],
  ),
];

export const service = dashboard('Service', 'Whether tailcast itself keeps up, and keeps its state.', [
  figures,
  intake,
  state,
  outcomes,
  replicas,
  bridgeFigures,
  bridges,
]);
