import { StackingConfigBuilder, StackingMode } from '@grafana/grafana-foundation-sdk/common';
import { FieldColorModeId } from '@grafana/grafana-foundation-sdk/dashboard';
import * as units from '@grafana/grafana-foundation-sdk/units';
import { CURVES, metric } from './chosen-link.js';
import { curve, LOG, overTime, refId } from './panels.js';

const hurst = overTime(
  {
    title: 'Hurst exponent',
    description: 'With its 95% interval. 0.5 means no long memory; towards 1, larger buffers help less and less.',
    unit: units.NoUnit,
  },
  ['H', metric('hurst_exponent')],
  ['{{bound}}', metric('hurst_exponent_bound', { by: 'bound' })],
)
  .axisSoftMin(0.5)
  .axisSoftMax(1)
  .overrideByQuery(refId(1), [
    { id: 'color', value: { mode: FieldColorModeId.Fixed, fixedColor: 'gray' } },
    { id: 'custom.lineWidth', value: 0 },
  ])
  .overrideByName('high', [
    { id: 'custom.fillBelowTo', value: 'low' },
    { id: 'custom.fillOpacity', value: 25 },
  ]);

const idc = curve(
  {
    title: 'Index of dispersion, in $unit',
    description: `The variance over the mean of the traffic in some slots. It keeps rising under long memory. ${CURVES}`,
    unit: units.SiShort,
  },
  metric('traffic_idc', { by: 'slots' }),
  { label: 'slots', title: 'Slots', scale: LOG },
).scaleDistribution(LOG);

const autocorrelation = curve(
  {
    title: 'Autocorrelation',
    description: `How alike two slots are, by the distance between them. ${CURVES}`,
    unit: units.NoUnit,
  },
  metric('traffic_autocorrelation', { by: 'lag' }),
  { label: 'lag', title: 'Lag in slots', scale: LOG },
);

const spectrum = curve(
  {
    title: 'Spectrum, in $unit² a hertz',
    description: `The mean power over the two octaves around each period. Power at long periods makes long queues. ${CURVES}`,
    unit: units.ScientificNotation,
  },
  metric('traffic_spectral_density', { by: 'period' }),
  { label: 'period', title: 'Period in slots', scale: LOG },
).scaleDistribution(LOG);

const WEIGHTS = metric('model_weight', { by: 'model' });
const weights = overTime(
  {
    title: 'Model weights',
    description: `The four candidates that count most in the forecast. They earn weight by their record. ${CURVES}`,
    unit: units.PercentUnit,
  },
  ['{{model}}', WEIGHTS],
  ['all others', `clamp_min(1 - sum(${WEIGHTS}), 0)`],
)
  .stacking(new StackingConfigBuilder().mode(StackingMode.Normal))
  .fillOpacity(60)
  .min(0)
  .max(1);

const errors = overTime(
  {
    title: 'Model errors',
    description: `The same candidates' recent mean absolute log error in the needed capacity: 0.1 is about 10%. ${CURVES}`,
    unit: units.NoUnit,
  },
  ['{{model}}', metric('model_capacity_error', { by: 'model' })],
).min(0);

const answers = overTime(
  {
    title: 'Overflow by model',
    description: `Each candidate's own overflow probability. A wide spread means a doubtful forecast. ${CURVES}`,
    unit: units.ScientificNotation,
  },
  ['{{model}}', metric('model_overflow_probability', { by: 'model' })],
).scaleDistribution(LOG);

/** The rows of the Link dashboard that show what the forecast rests on. */
export const EVIDENCE = [
  [hurst, idc, autocorrelation, spectrum],
  [weights, errors, answers],
];
