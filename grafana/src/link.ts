import * as units from '@grafana/grafana-foundation-sdk/units';
import { annotations, CURVES, metric, THIS_LINK, variables } from './chosen-link.js';
import { dashboard } from './dashboard.js';
import { EVIDENCE } from './link-evidence.js';
import { OBJECTIVES } from './link-objectives.js';
import { OUTLOOK } from './link-outlook.js';
import {
  colouredWords,
  colours,
  NO_DATA,
  saying,
  curve,
  figure,
  LINEAR,
  LOG,
  LOG_FROM_ZERO,
  overTime,
  words,
  type Line,
} from './panels.js';
import { ratesOverTime } from './rates.js';
import {
  HEADROOM_COLOURS,
  headroomOf,
  JUDGED,
  LIMIT_COLOURS,
  NO_HEADROOM,
  RISK_COLOURS,
  riskOf,
  VERDICT_COLOURS,
} from './risk.js';

const CAPACITY = metric('capacity_per_second');
const SAFE = metric('safe_capacity_per_second');
const OVERFLOW = metric('queue_overflow_probability');
const TARGET = metric('target_probability');

const withVerdict = (statuses: string): string => metric('link_verdict', { where: `status=~"${statuses}"` });

const figures = [
  colouredWords(
    words(
      {
        title: 'Verdict',
        description: "The link's status page gives the reason, and what to measure where it is unknown.",
      },
      metric('link_verdict', { by: 'status' }),
      '{{status}}',
    ),
    VERDICT_COLOURS,
  ),
  figure(
    {
      title: 'Dropping now',
      description: 'Whether the newest slots lost more than the target. No data where drops are not counted.',
      unit: units.NoUnit,
    },
    metric('link_dropping'),
  )
    .mappings([NO_DATA, saying('no', 0, 0), saying('yes', 1, 1)])
    .thresholds(colours('text', [0, 'green'], [1, 'red'])),
  words(
    { title: 'Warnings', description: "Doubts about this link's figures. Its status page has the full messages." },
    `${metric('link_warning', { by: 'code' })} or label_replace(${metric('link_info')} unless ${metric('link_warning')}, "code", "none", "", "")`,
    '{{code}}',
  ),
  figure(
    {
      title: 'Risk',
      description:
        'Overflow, loss or lateness over the target: 1 or more is too much. No data where the verdict is unknown.',
      unit: units.Short,
    },
    riskOf(metric, withVerdict, metric('link_warning', { where: 'code="elastic-traffic"' })),
  )
    .decimals(2)
    .thresholds(RISK_COLOURS),
  figure(
    {
      title: 'Headroom',
      description: 'The share of capacity left above the safe capacity, before any reservation for an admitted flow.',
      unit: units.PercentUnit,
    },
    headroomOf(metric, withVerdict),
  )
    .decimals(0)
    .mappings([NO_DATA, ...NO_HEADROOM])
    .thresholds(HEADROOM_COLOURS),
  figure(
    {
      title: 'Growth limit',
      description: "The factor by which more users like today's can raise the traffic before it misses the target.",
      unit: units.NoUnit,
    },
    `${metric('growth_limit_ratio')} and ${withVerdict(JUDGED)}`,
  )
    .decimals(2)
    .thresholds(LIMIT_COLOURS),
];

const RATES: Line[] = [
  ['mean load', metric('traffic_mean_per_second')],
  ['required capacity', metric('required_capacity_per_second')],
  ['safe capacity', SAFE],
  ['capacity', CAPACITY],
];

const load = ratesOverTime(
  {
    title: 'Load against capacity',
    description:
      'The required capacity is the median forecast of the least that meets the target. The safe capacity meets it ' +
      'with the configured confidence, and should stay under the capacity.',
  },
  RATES,
);

const tail = curve(
  {
    title: 'Predicted tail by buffer size, in $unit',
    description: `The forecast share of slots with the queue above each size, from a tenth of the buffer to ten times it. ${CURVES}`,
    unit: units.ScientificNotation,
  },
  metric('queue_tail_probability', { by: 'buffer' }),
  { label: 'buffer', title: 'Buffer size', scale: LINEAR },
).scaleDistribution(LOG);

const overflow = overTime(
  {
    title: 'Overflow, predicted beside realised',
    description:
      'Predicted and realised are means over the same recent horizons, so they should agree. Realised overflow is ' +
      'that of the measured traffic replayed through the queue.',
    unit: units.ScientificNotation,
  },
  ['{{source}}', metric('scored_overflow_probability', { by: 'source' })],
  ['coming horizon', OVERFLOW],
  ['target', TARGET],
).scaleDistribution(LOG_FROM_ZERO);

const loss = overTime(
  {
    title: 'Loss, predicted beside realised',
    description:
      'The share of traffic forecast to be dropped in the next horizon, and the share of packets that the port dropped over the window, where drops are counted.',
    unit: units.ScientificNotation,
  },
  ['{{source}}', metric('queue_loss_ratio', { by: 'source' })],
  ['target', TARGET],
).scaleDistribution(LOG_FROM_ZERO);

const misses = overTime(
  {
    title: 'Misses of the safe capacity',
    description: 'The share of recent horizons that needed more than the safe capacity, and the share that may.',
    unit: units.PercentUnit,
  },
  ['missed', metric('safe_capacity_miss_ratio')],
  ['allowed', `1 - ${metric('safe_capacity_confidence_ratio')}`],
).min(0);

const delay = overTime(
  { title: 'Queueing delay', description: 'Percentiles of the forecast wait in the queue.', unit: units.Seconds },
  ['p{{percentile}}', metric('queue_delay_seconds', { by: 'percentile' })],
).min(0);

const admissions = overTime(
  {
    title: 'Admissions',
    description: 'Flows admitted and refused on this link, by any replica. Empty until one is asked for.',
    unit: units.RequestsPerSecond,
  },
  ['{{outcome}}', `max by (outcome) (rate(tailcast_link_admissions_total{${THIS_LINK}}[$__rate_interval]))`],
).min(0);

export const link = dashboard(
  'Link',
  "One link's forecast, how its past forecasts fared, and the traffic behind them.",
  [figures, [load, tail], OUTLOOK, [overflow, loss], [misses, delay], ...OBJECTIVES, ...EVIDENCE, [admissions]],
  variables,
  annotations,
);
