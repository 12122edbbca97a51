import * as units from '@grafana/grafana-foundation-sdk/units';
import { dashboard } from './dashboard.js';
import { colours, figure, linkTable, LOG, overTime } from './panels.js';

/** A link's series move between replicas, and for a moment two may have them. */
function byLink(series: string): string {
  return `max by (link) (tailcast_${series})`;
}

const LEAST_HEADROOM = 0.1;
export const HEADROOM_COLOURS = colours('red', [0, 'orange'], [LEAST_HEADROOM, 'green']);
export const RISK_COLOURS = colours('green', [1, 'red']);

const LINKS = byLink('link_info');
const STALE = byLink('link_info{state="stale"}');
const OVERFLOW = byLink('queue_overflow_probability');
const CAPACITY = byLink('capacity_per_second');
const RISK = `${OVERFLOW} / ${byLink('target_probability')}`;
const HEADROOM = `1 - ${byLink('safe_capacity_per_second')} / ${CAPACITY}`;

/** A count of links, which is 0 only while the service reports some: an outage must not look like calm. */
function count(title: string, description: string, links: string, colour: string): ReturnType<typeof figure> {
  const expr = `count(${links}) or 0 * count(${LINKS})`;
  return figure({ title, description, unit: units.NoUnit }, expr).thresholds(colours('text', [1, colour]));
}

const counts = [
  count('Links', 'Every link that a scraped replica owns.', LINKS, 'text'),
  count('At risk', 'Links whose forecast overflow probability is above their target.', `${RISK} > 1`, 'red'),
  count(
    'Short of headroom',
    'Links whose safe capacity is over 90% of their capacity.',
    `${HEADROOM} < ${LEAST_HEADROOM}`,
    'orange',
  ),
  count('Stale', 'Links whose newest slot is too old. They have no forecast.', STALE, 'orange'),
  count(
    'Otherwise unknown',
    'Links that are not stale and yet have no overflow forecast: warming up, given no capacity, or split over partitions.',
    `${LINKS} unless ${OVERFLOW} unless ${STALE}`,
    'yellow',
  ),
  count('With warnings', 'Links whose report voices a doubt.', byLink('link_warning'), 'text'),
];

const atRisk = linkTable(
  {
    title: 'Links by risk',
    description:
      'Links with a forecast. Risk is the overflow probability over the target, so above 1 is too much. ' +
      'Headroom is the share of capacity left above the safe capacity. Click a name to open the link.',
  },
  { title: 'Risk', unit: units.Short, expr: RISK, colours: RISK_COLOURS },
  { title: 'Overflow probability', unit: units.ScientificNotation, expr: OVERFLOW },
  { title: 'Headroom', unit: units.PercentUnit, expr: HEADROOM, colours: HEADROOM_COLOURS },
  {
    title: 'Mean load',
    unit: units.PercentUnit,
    expr: `${byLink('traffic_mean_per_second')} / ${CAPACITY} and ${OVERFLOW}`,
  },
).decimals(1);

const risk = overTime(
  {
    title: 'Highest risk',
    description: 'Overflow probability over the target, for the ten worst links at each moment. Above 1 is too much.',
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
  [risk, headroom],
  [stale, warnings],
]);
