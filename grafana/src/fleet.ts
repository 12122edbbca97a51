import * as units from '@grafana/grafana-foundation-sdk/units';
import { dashboard } from './dashboard.js';
import { colours, figure, linkTable, LOG, overTime } from './panels.js';

/** A link's series move between replicas, and for a moment two may have them. */
function byLink(series: string): string {
  return `max by (link) (tailcast_${series})`;
}

const LEAST_HEADROOM = 0.1;
export const HEADROOM_COLOURS = colours('red', [0, 'orange'], [LEAST_HEADROOM, 'green']);
export const RISK_COLOURS = colours('text', [0, 'green'], [1, 'red']);

function withVerdict(statuses: string): string {
  return byLink(`link_verdict{status=~"${statuses}"}`);
}

/** An unknown link's figures would look like an all-clear, so only a link with one of these has a risk or a headroom. */
const JUDGED = 'overloaded|at-risk|marginal|within-target|idle';

/**
 * The larger of forecast overflow and loss over the target, held to the verdict: at least 1 for a link that misses its
 * target, and under 1 for one that does not.
 */
export function riskOf(metric: (name: string) => string, verdict: (statuses: string) => string): string {
  const [overflow, loss] = [metric('queue_overflow_probability'), metric('queue_loss_ratio')];
  const risk = `(${loss} > ${overflow} or ${overflow}) / ${metric('target_probability')}`;
  const failing = `clamp_min(${risk}, 1) and ${verdict('overloaded|at-risk')}`;
  return `(${failing}) or (clamp_max(${risk}, 0.99) and ${verdict(JUDGED)})`;
}

/** A link that misses its target has no headroom, whatever its safe capacity. */
export function headroomOf(metric: (name: string) => string, verdict: (statuses: string) => string): string {
  const headroom = `1 - ${metric('safe_capacity_per_second')} / ${metric('capacity_per_second')}`;
  return `(clamp_max(${headroom}, 0) and ${verdict('overloaded|at-risk')}) or (${headroom} and ${verdict(JUDGED)})`;
}

const LINKS = byLink('link_info');
const STALE = withVerdict('stale');
const OVERFLOW = `${byLink('queue_overflow_probability')} and ${withVerdict(JUDGED)}`;
const CAPACITY = byLink('capacity_per_second');
const RISK = riskOf(byLink, withVerdict);
const HEADROOM = headroomOf(byLink, withVerdict);

/** A count of links, which is 0 only while the service reports some: an outage must not look like calm. */
function count(title: string, description: string, links: string, colour: string): ReturnType<typeof figure> {
  const expr = `count(${links}) or 0 * count(${LINKS})`;
  return figure({ title, description, unit: units.NoUnit }, expr).thresholds(colours('text', [1, colour]));
}

const counts = [
  count('Links', 'Every link that a scraped replica owns.', LINKS, 'text'),
  count('At risk', 'Links whose verdict is at-risk or overloaded.', withVerdict('overloaded|at-risk'), 'red'),
  count(
    'Short of headroom',
    'Links whose safe capacity is over 90% of their capacity.',
    `(${HEADROOM}) < ${LEAST_HEADROOM}`,
    'orange',
  ),
  count('Stale', 'Links whose newest slot is too old. They have no forecast.', STALE, 'orange'),
  count(
    'Unknown',
    'Links whose counts cannot show their queue. They may be dropping traffic.',
    withVerdict('unknown'),
    'orange',
  ),
  count(
    'No forecast',
    'Links that are warming up, or have no capacity.',
    withVerdict('warming-up|no-forecast'),
    'yellow',
  ),
];

const atRisk = linkTable(
  {
    title: 'Links by risk',
    description:
      'Links that could be judged. Risk is overflow or loss over the target, so 1 or more is too much. ' +
      'Headroom is the share of capacity left above the safe capacity. Click a name to open the link.',
  },
  { title: 'Risk', unit: units.Short, expr: RISK, colours: RISK_COLOURS },
  { title: 'Overflow probability', unit: units.ScientificNotation, expr: OVERFLOW },
  { title: 'Dropped', unit: units.PercentUnit, expr: byLink('queue_loss_ratio{source="realised"}') },
  { title: 'Headroom', unit: units.PercentUnit, expr: HEADROOM, colours: HEADROOM_COLOURS },
  {
    title: 'Mean load',
    unit: units.PercentUnit,
    expr: `${byLink('traffic_mean_per_second')} / ${CAPACITY} and ${withVerdict(JUDGED)}`,
  },
).decimals(1);

const soonestFull = linkTable(
  {
    title: 'Links by days until full',
    description:
      "When the busy hour's need reaches the capacity at the present growth, at the earliest and the latest. A link " +
      'with no evidence of growth has neither. The last column is the highest need of the next 24 hours.',
  },
  {
    title: 'Days, earliest',
    unit: units.NoUnit,
    expr: `${byLink('outlook_until_full_seconds{bound="low"}')} / 86400`,
    ascending: true,
  },
  { title: 'Days, latest', unit: units.NoUnit, expr: `${byLink('outlook_until_full_seconds{bound="high"}')} / 86400` },
  {
    title: 'Peak ahead',
    unit: units.PercentUnit,
    expr: `${byLink('outlook_required_capacity_per_second')} / ${CAPACITY}`,
    colours: RISK_COLOURS,
  },
);

const risk = overTime(
  {
    title: 'Highest risk',
    description: 'Overflow or loss over the target, for the ten worst links at each moment. 1 or more is too much.',
    unit: units.ScientificNotation,
  },
  ['{{link}}', `topk(10, ${RISK})`],
).scaleDistribution(LOG);

const headroom = overTime(
  {
    title: 'Least headroom',
    description: 'The share of capacity left above the safe capacity, for the ten tightest links at each moment.',
    unit: units.PercentUnit,
  },
  ['{{link}}', `bottomk(10, ${HEADROOM})`],
).axisSoftMin(0);

const stale = linkTable(
  { title: 'Stale links', description: 'How long ago the newest slot of each stale link ended.' },
  { title: 'Age', unit: units.Seconds, expr: `time() - ${byLink('link_newest_slot_timestamp_seconds')} and ${STALE}` },
);

const warnings = overTime(
  {
    title: 'Links by warning',
    description: "How many links carry each warning. A link's status page has the full message.",
    unit: units.NoUnit,
  },
  ['{{code}}', 'count by (code) (max by (link, code) (tailcast_link_warning))'],
)
  .min(0)
  .decimals(0)
  .height(10);

export const fleet = dashboard('Fleet', 'Which links are at risk, their headroom, and which are stale.', [
  counts,
  [atRisk],
  [soonestFull],
  [risk, headroom],
  [stale, warnings],
]);
