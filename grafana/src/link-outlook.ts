import * as units from '@grafana/grafana-foundation-sdk/units';
import { metric } from './chosen-link.js';
import { figure, overTime } from './panels.js';
import { ratesOverTime } from './rates.js';

const NEEDS_A_WEEK = 'Empty until the link has a week of history.';

const dayAhead = ratesOverTime(
  { title: 'The day ahead', description: `At each moment, the highest need among the next 24 hours. ${NEEDS_A_WEEK}` },
  [
    ['expected peak', metric('outlook_required_capacity_per_second')],
    ['with safe margin', metric('outlook_safe_capacity_per_second')],
    ['95th percentile, 30 days', metric('traffic_billed_per_second')],
    ['capacity', metric('capacity_per_second')],
  ],
);

const peak = figure(
  {
    title: 'Next peak',
    description: `When the hour with the highest expected need begins. ${NEEDS_A_WEEK}`,
    unit: units.DateTimeFromNow,
  },
  `1000 * ${metric('outlook_peak_timestamp_seconds')}`,
).height(8);

const untilFull = overTime(
  {
    title: 'Days until full',
    description: "When the busy hour's need reaches the capacity. Empty where the likeliest growth gives no date.",
    unit: units.NoUnit,
  },
  ['{{bound}}', `${metric('outlook_until_full_seconds', { by: 'bound' })} / 86400 < 3650`],
).min(0);

const growth = overTime(
  {
    title: 'Growth a month',
    description: `Of the busy hour's need, with its range. ${NEEDS_A_WEEK}`,
    unit: units.PercentUnit,
  },
  ['{{bound}}', `${metric('outlook_growth_ratio', { by: 'bound' })} - 1`],
);

export const OUTLOOK = [dayAhead, peak, growth, untilFull];
