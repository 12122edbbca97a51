import { expect, it } from 'vitest';
import { verdictOf } from '../../src/web/verdict.js';

const report = ({ state = 'ready', capacity = 1000, codes = [], ...forecast }) => ({
  state,
  unit: 'packets',
  warnings: codes.map((code) => ({ code, message: '' })),
  settings: { capacity, target: 0.001 },
  forecast: { overflowProbability: 0.001, safeCapacity: 1000, ...forecast },
});

it.each([
  [{}, 'Within target: overflow is forecast at 0.001, against the target of 0.001. A safe capacity is 1 kpps.'],
  [{ safeCapacity: 1001 }, 'Marginal'],
  [{ overflowProbability: 0.0011 }, 'At risk'],
  [{ codes: ['overloaded'] }, 'Overloaded'],
  [{ capacity: null, overflowProbability: null }, 'Give a capacity'],
  [{ state: 'stale', codes: ['overloaded'] }, 'no current forecast'],
])('words %j', (given, words) => {
  expect(verdictOf(report(given))).toContain(words);
});
