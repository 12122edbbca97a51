import { tes } from '../../../src/models/tes/index.js';

export const exponential = (mean) => ({ kind: 'exponential', mean });
export const reach = (high) => ({ kind: 'uniform', low: -high, high });

export function tesModel(of, marginal, innovation, more = {}) {
  return tes.create(tes.schema.parse({ kind: 'tes', of, marginal, innovation, ...more }));
}

export function meanOf(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function covarianceOf(values, lag) {
  const mean = meanOf(values);
  let sum = 0;
  for (let index = lag; index < values.length; index++) sum += (values[index] - mean) * (values[index - lag] - mean);
  return sum / values.length;
}
