import { expect, test } from 'vitest';
import { tailcast, tailcastJson } from '../support/cli.js';
import { expectNear } from '../support/expect-near.js';
import { modelFlag, STATED } from './stated-models.js';

const solve = (name, ...flags) => tailcastJson(['solve', ...modelFlag(name), ...flags]);
const near = (value, digits) => expect.closeTo(value, digits);
const warning = (code, text = '') => ({ code, message: expect.stringContaining(text) });

/** Flags, and values from the papers, closed forms or independent exact solutions. */
const KNOWN = {
  // P(Q > 0) is 0.0137 or a little more, and P(Q > 1) under 0.01: those of one Poisson count exceeding 10 and 11.
  poisson: [['--capacity', '10/slot', '--buffer', '1pkt'], { variance: 5, queue: { p99: 1 }, warnings: [] }],
  mmpp2: [
    ['--capacity', 17, '--buffer', 100],
    { queue: { mean: near(3.523551, 5), overflowProbability: near(0.00483284, 7) } },
  ],
  periodic: [
    ['--capacity', 4, '--buffer', 0],
    {
      queue: { method: 'overloaded', mean: null, p99: null, overflowProbability: 1 },
      warnings: [warning('overloaded'), warning('no-value', 'queue.mean, queue.p99')],
    },
  ],
  'filtered-noise': [
    ['--capacity', 1],
    { queue: { mean: near(2.25, 1), overflowProbability: null }, warnings: [warning('no-buffer')] },
  ],
  ar1: [['--capacity', 16.25 / 0.8, '--buffer', '1kB'], { queue: { mean: near(44.7, 1), p99: near(378, 0) } }],
  'onoff-cascade': [['--capacity', 1, '--buffer', 10], { hurst: near(0.621765, 6), queue: { mean: null } }],
  'tes of counts': [
    ['--times', 1],
    { variance: 1e8, peakedness: near(17_849, 0), warnings: [warning('no-intervals')] },
  ],
  'tes of intervals': [
    ['--times', '1,2', '--capacity', 2, '--buffer', 1000],
    {
      peakedness: near(2.28483, 5),
      intervals: { survival: [Math.exp(-1), Math.exp(-2)], idi: near(3.56966, 5) },
      queue: { method: 'simulation', resolution: 2 ** -22 },
      warnings: [warning('below-resolution')],
    },
  ],
  sessions: [
    ['--times', '0.1,4'],
    {
      hurst: 0.75,
      intervals: { survival: [near(0.627885, 5), near(0.00464003, 7)], idi: null },
      warnings: [warning('no-value', 'intervals.idi')],
    },
  ],
  // The IDC of fGn is variance / mean × slots^(2H - 1).
  fgn: [
    ['--buffer', 5],
    { idc: expect.arrayContaining([{ slots: 1024, value: near(16, 6) }]), warnings: [warning('no-capacity')] },
  ],
};

test.each(Object.keys(STATED))('solves %s', async (name) => {
  const [flags, known] = KNOWN[name];
  const solution = await solve(name, ...flags);
  expect(solution).toMatchObject({ model: STATED[name][0], hurst: expect.any(Number), ...known });
  expectNear(solution.mean, STATED[name][1], 1e-5);
  expect([solution.autocorrelation.length, solution.autocorrelation[0]]).toEqual([257, 1]);
  expect(solution.idc.slice(0, 3).map(({ slots }) => slots)).toEqual([1, 2, 4]);
  expectNear(solution.idc[0].value, solution.variance / solution.mean, 1e-6);
  expect('queue' in solution).toBe(flags.includes('--capacity'));
});

test('writes text for people', async () => {
  const { stdout } = await tailcast(['solve', ...modelFlag('mmpp2'), '--capacity', 17, '--buffer', 100]);
  expect(stdout).toMatch(/mean +6\.36\n/);
  expect(stdout).toMatch(/overflow probability at 100 +0\.00483\n/);
  expect(stdout).toMatch(/decay +0\.89\n/);
});

test.each([
  [['--model', '{kind: poisson}'], /--model: .* is not JSON/],
  [['--model', '{"kind": "poisson", "rate": -1}'], /--model: invalid poisson model: rate: /],
  [[...modelFlag('poisson'), '--capacity', '10Gbit/s'], /--capacity.*17\/slot/],
  [[...modelFlag('poisson'), '--capacity', '0'], /--capacity.*above zero/],
  [[...modelFlag('poisson'), '--buffer', '5ms'], /--buffer.*is a time/],
  [[...modelFlag('poisson'), '--times', '1,,2'], /--times/],
])('refuses %j', async (flags, message) => {
  expect(await tailcast(['solve', ...flags])).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
