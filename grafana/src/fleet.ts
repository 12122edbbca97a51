import * as units from '@grafana/grafana-foundation-sdk/units';
import { dashboard } from './dashboard.js';
import { PLAN } from './fleet-plan.js';
import { colours, figure, linkTable, logFromZero, overTime, saying, TINY_SHARE } from './panels.js';
import {
  byLink,
  FAILING,
  HEADROOM_COLOURS,
  headroomOf,
  JUDGED,
  LEAST_HEADROOM,
  NO_HEADROOM,
  RISK_COLOURS,
  riskOf,
  withVerdict,
} from './risk.js';

const LINKS = byLink('link_info');
const STALE = withVerdict('stale');
const OVERFLOW = `${byLink('queue_overflow_probability')} and ${withVerdict(JUDGED)}`;
const CAPACITY = byLink('capacity_per_second');
const RISK = riskOf(byLink, withVerdict, byLink('link_warning{code="elastic-traffic"}'));
const HEADROOM = headroomOf(byLink, withVerdict);

/** A count of links, which is 0 only while the service reports some: an outage must not look like calm. */
function count(title: string, description: string, links: string, colour: string): ReturnType<typeof figure> {
  const expr = `count(${links}) or 0 * count(${LINKS})`;
  return figure({ title, description, unit: units.NoUnit }, expr).thresholds(colours('text', [1, colour]));
}

const counts = [
  count('Links', 'Every link that a scraped replica owns.', LINKS, 'text'),
  count('Dropping', 'Links whose newest slots lost more than the target.', `${byLink('link_dropping')} == 1`, 'red'),
  count('At risk', 'Links whose verdict is at-risk or overloaded.', withVerdict(FAILING), 'red'),
  count(
    'Short of headroom',
    'Links whose safe capacity is over 90% of their capacity.',
    `(${HEADROOM}) < ${LEAST_HEADROOM}`,
    'orange',
  ),
  count(
    'Groups at risk',
    'Groups that could not carry their load with one member failed.',
    `max by (group) (tailcast_group_failure_verdict{status=~"${FAILING}"})`,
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
      'Links that could be judged. Risk is overflow, loss or lateness over the target, so 1 or more is too much. ' +
      'Headroom is the share of capacity left above the safe capacity. Click a name to open the link.',
  },
  { title: 'Risk', unit: units.Short, expr: RISK, colours: RISK_COLOURS, decimals: 2 },
  {
    title: 'Overflow probability',
    unit: units.ScientificNotation,
    expr: OVERFLOW,
    decimals: 1,
    mappings: [saying('under 1e-6', 0, 1e-6)],
  },
  {
    title: 'Dropped',
    unit: units.PercentUnit,
    expr: `${byLink('queue_loss_ratio{source="realised"}')} and ${withVerdict(JUDGED)}`,
    decimals: 2,
    mappings: TINY_SHARE,
  },
  {
    title: 'Headroom',
    unit: units.PercentUnit,
    expr: HEADROOM,
    colours: HEADROOM_COLOURS,
    decimals: 0,
    mappings: NO_HEADROOM,
  },
  {
    title: 'Mean load',
    decimals: 0,
    unit: units.PercentUnit,
    expr: `${byLink('traffic_mean_per_second')} / ${CAPACITY} and ${withVerdict(JUDGED)}`,
  },
);

const risk = overTime(
  {
    title: 'Highest risk',
    description: 'Overflow or loss over the target, for the ten worst links at each moment. 1 or more is too much.',
    unit: units.Short,
  },
  ['{{link}}', `topk(10, ${RISK})`],
)
  .scaleDistribution(logFromZero(0.01))
  .min(0)
  .decimals(2);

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

export const fleet = dashboard(
  'Fleet',
  'Which links and groups are at risk, when each link will be full, and which are stale.',
  [counts, [atRisk], ...PLAN, [risk, headroom], [stale, warnings]],
);
