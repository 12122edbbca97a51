import { describe, expect, it } from 'vitest';
import { sessions } from '../../../src/models/sessions/index.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { expectNear } from '../../support/expect-near.js';
import { covarianceAt, meanOf } from '../../support/model-checks.js';
import { EXAMPLE, packetTimes, sessionsSpec } from './packets.js';

const details = (spec, times, capacity = null) => sessions.create(spec).details({ times, capacity });

describe('session intervals', () => {
  it('gives the corrected survival function, as computed independently', () => {
    const { survival, idi } = details(EXAMPLE, [0, 0.1, 0.5, 1, 2, 4, 1e300]).intervals;
    const expected = [1, 0.627885, 0.167738, 0.0678368, 0.0241129, 0.00464003, 0];
    expect(survival.map((value) => Number(value.toPrecision(6)))).toEqual(expected);
    expect(idi).toBeNull();
  });

  it('agrees with packets simulated one by one', () => {
    const spec = sessionsSpec(1, 2, 1.8, 0.5);
    const end = 4e5;
    const times = packetTimes(spec, end, seededRandom(1));
    const gaps = times.slice(1).map((time, index) => time - times[index]);
    const checked = [0.3, 1, 3];
    const { survival, emptySurvival, autocorrelation } = details(spec, checked).intervals;
    checked.forEach((time, index) => {
      expectNear(meanOf(gaps.map((gap) => Number(gap > time))), survival[index], 0.03);
      expectNear(gaps.reduce((sum, gap) => sum + Math.max(0, gap - time), 0) / end, emptySurvival[index], 0.03);
    });
    const mean = meanOf(gaps);
    for (const lag of [1, 2, 8]) {
      expectNear(covarianceAt(gaps, mean, lag) / covarianceAt(gaps, mean, 0), autocorrelation[lag], 0.15);
    }
  });

  it('gives the G/M/1 queue as computed independently, under a name that says what it is', () => {
    const expected = {
      method: 'gm1-renewal-approximation',
      sigma: expect.closeTo(0.856955, 6),
      meanSeenOnArrival: expect.closeTo(5.99, 2),
    };
    expect(details(EXAMPLE, [], 4).renewalApproximation).toMatchObject(expected);
    expect(details({ ...EXAMPLE, scale: 100 }, [], 400).renewalApproximation).toMatchObject(expected);
    expect(details(EXAMPLE, [], 3).renewalApproximation).toMatchObject({ sigma: 1, meanWait: Infinity });
  });

  it('becomes M/M/1 where sessions are very many', () => {
    const { intervals, renewalApproximation } = details(sessionsSpec(1e12, 1e-3, 1.5, 1), [1e-9], 4e9);
    expectNear(intervals.survival[0], Math.exp(-3), 1e-6);
    expect(intervals.autocorrelation[1]).toBeCloseTo(0, 6);
    expectNear(renewalApproximation.sigma, 0.75, 1e-6);
  });
});
