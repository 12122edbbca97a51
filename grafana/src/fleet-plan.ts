/** The figures of `tailcast plan`, as rows of the Fleet dashboard. */
import * as units from '@grafana/grafana-foundation-sdk/units';
import { colours, linkTable, saying, tableBy, TINY_SHARE } from './panels.js';
import { byLink, FAILING, JUDGED, LIMIT_COLOURS, withVerdict } from './risk.js';

/** The service gives no later day. */
const NEVER = 3650;
const CAPACITY = byLink('capacity_per_second');
const PLANNED = `(${byLink('required_capacity_per_second')} and ${CAPACITY})`;
const FAILING_CLASSES = `max by (link, class) (tailcast_class_verdict{status=~"${FAILING}"})`;
const LOAD_COLOURS = colours('text', [0.8, 'orange'], [1, 'red']);

const ofPlanned = (expr: string): string => `(${expr}) and ${PLANNED}`;
const days = (bound: string): string => `${byLink(`outlook_until_full_seconds{bound="${bound}"}`)} / 86400`;
const share = (title: string, expr: string) => ({ title, unit: units.PercentUnit, decimals: 0, expr: ofPlanned(expr) });

const soonestFull = linkTable(
  {
    title: 'Links by days until full',
    description:
      "When the busy hour's need reaches the capacity at the likeliest growth, with its range; that takes a week of history. " +
      'The growth limit is the factor by which the traffic can grow before it misses the target. Needs, the peak of the next ' +
      '24 hours and the 95th percentile are shares of the capacity.',
  },
  {
    title: 'Full in, days',
    unit: units.NoUnit,
    expr: `${ofPlanned(days('median'))} or ${NEVER} + 0 * ${PLANNED}`,
    colours: colours('red', [30, 'orange'], [90, 'text']),
    mappings: [saying('no date', NEVER, null)],
    ascending: true,
  },
  { title: 'Earliest', unit: units.NoUnit, expr: ofPlanned(days('low')) },
  { title: 'Latest', unit: units.NoUnit, expr: ofPlanned(days('high')), mappings: [saying('never', NEVER, null)] },
  { ...share('Growth a month', `${byLink('outlook_growth_ratio{bound="median"}')} - 1`), decimals: 1 },
  {
    title: 'Growth limit',
    unit: units.NoUnit,
    decimals: 2,
    expr: ofPlanned(`${byLink('growth_limit_ratio')} and ${withVerdict(JUDGED)}`),
    colours: LIMIT_COLOURS,
  },
  { ...share('Needs', `${byLink('required_capacity_per_second')} / ${CAPACITY}`), colours: LOAD_COLOURS },
  { ...share('Peak ahead', `${byLink('outlook_required_capacity_per_second')} / ${CAPACITY}`), colours: LOAD_COLOURS },
  share('95th percentile', `${byLink('traffic_billed_per_second')} / ${CAPACITY}`),
);

const groups = tableBy(
  'group',
  {
    title: 'Groups by their worst failure',
    description:
      'With one member failed: the verdict, and the share of their capacity that the others would need. Empty with no groups.',
  },
  {
    title: 'Others would need',
    unit: units.PercentUnit,
    decimals: 0,
    expr: 'max by (group, status) (tailcast_group_failure_verdict) * on (group) group_left max by (group) (tailcast_group_failure_load_ratio) or on (group) 0 * max by (group, status) (tailcast_group_failure_verdict)',
    colours: LOAD_COLOURS,
    mappings: [saying('not known', 0, 0)],
  },
).height(7);

const classes = linkTable(
  {
    title: 'Classes that miss their target',
    description: "The share of each such class's traffic that is forecast to be lost.",
  },
  {
    title: 'Loss',
    unit: units.PercentUnit,
    decimals: 2,
    expr: `(max by (link, class) (tailcast_class_loss_ratio{source="predicted"}) or -${FAILING_CLASSES}) and ${FAILING_CLASSES}`,
    mappings: [saying('not known', -1, -1), ...TINY_SHARE],
  },
).height(7);

export const PLAN = [[soonestFull], [groups, classes]];
