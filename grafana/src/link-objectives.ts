/** The rows of the Link dashboard for classes, a delay target and elastic traffic. Each is empty on a link without them. */
import * as units from '@grafana/grafana-foundation-sdk/units';
import { metric } from './chosen-link.js';
import { colouredWords, LOG_FROM_ZERO, overTime, words } from './panels.js';
import { ratesOverTime } from './rates.js';
import { VERDICT_COLOURS } from './risk.js';

const NO_CLASSES = 'Empty for a link with no classes.';

const verdicts = words(
  {
    title: 'Classes',
    description: `The verdict on each class. The link's status page gives the reasons. ${NO_CLASSES}`,
  },
  metric('class_verdict', { by: 'class, status' }),
  '{{class}}: {{status}}',
).height(8);

const loss = overTime(
  {
    title: 'Loss and overflow by class',
    description: `The share of each class's traffic that is dropped, and of slots in which it passes its buffer. ${NO_CLASSES}`,
    unit: units.ScientificNotation,
  },
  ['{{class}}, {{source}}', metric('class_loss_ratio', { by: 'class, source' })],
  ['{{class}}, overflow', metric('class_overflow_probability', { by: 'class' })],
)
  .scaleDistribution(LOG_FROM_ZERO)
  .min(0)
  .max(1);

const delay = overTime(
  {
    title: 'Delay by class',
    description: `The forecast wait that 99.9% of each class's traffic stays under. ${NO_CLASSES}`,
    unit: units.Seconds,
  },
  ['{{class}}', metric('class_delay_seconds', { by: 'class', where: 'percentile="99.9"' })],
).min(0);

const late = overTime(
  {
    title: 'Late traffic',
    description:
      'The share that waits longer than maxDelay, of the link and of each class. Empty with no delay target.',
    unit: units.ScientificNotation,
  },
  ['{{source}}', metric('queue_late_ratio', { by: 'source' })],
  ['{{class}}, {{source}}', metric('class_late_ratio', { by: 'class, source' })],
)
  .scaleDistribution(LOG_FROM_ZERO)
  .min(0)
  .max(1);

const transfer = ratesOverTime(
  {
    title: 'Transfer rate',
    description:
      'The rate that one more bulk transfer gets. Empty unless the traffic is elastic, or has a transferRate.',
  },
  [['a transfer gets', metric('transfer_rate_per_second')]],
);

export const OBJECTIVES = [
  [colouredWords(verdicts, VERDICT_COLOURS), loss, delay],
  [late, transfer],
];
