import { describe, expect, it } from 'vitest';
import { sessionsPriorityQueue } from '../../../src/models/sessions/priority.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { priorityQueue } from '../../../src/queue/priority.js';
import { expectNear } from '../../support/expect-near.js';
import { EXAMPLE, packetTimes, sessionsSpec } from './packets.js';

/** So many sessions, so nearly silent, that the packets are Poisson. */
const poisson = (rate, serviceRate) => ({ model: sessionsSpec((rate * 1e9) / 3, 1e-9, 1.5, 1), serviceRate });

/** The mean wait of each class, packet by packet, until either runs out of arrivals. */
function simulateWaits(times, serviceRates, random) {
  const [served, waited] = [
    [0, 0],
    [0, 0],
  ];
  for (let now = 0; served[0] < times[0].length && served[1] < times[1].length;) {
    now = Math.max(now, Math.min(times[0][served[0]], times[1][served[1]]));
    const next = times[0][served[0]] <= now ? 0 : 1;
    waited[next] += now - times[next][served[next]++];
    now += random.exponential() / serviceRates[next];
  }
  return waited.map((total, index) => total / served[index]);
}

/** Intervals that are exponential at one of two rates; `shares` mixes them after an arrival. */
function hyperexponential(shares, rates, random) {
  const rate = 1 / (shares[0] / rates[0] + shares[1] / rates[1]);
  const residualShares = shares.map((share, index) => (rate * share) / rates[index]);
  const mix = (weights) => (time) => weights[0] * Math.exp(-rates[0] * time) + weights[1] * Math.exp(-rates[1] * time);
  const draw = (fresh) => random.exponential() / rates[Number(random.uniform() > (fresh ? shares : residualShares)[0])];
  return { rate, survival: mix(shares), emptySurvival: mix(residualShares), draw };
}

describe('the priority queue', () => {
  it.each([
    [1, 2, 0.4, 1],
    [0.3, 1, 0.3, 1],
    [0.1, 0.5, 30, 50],
    [5e5, 1e6, 499, 1e3],
  ])(
    "gives Cobham's waits in the Poisson limit: %f of %f before %f of %f",
    (highRate, highService, lowRate, lowService) => {
      const { high, low } = sessionsPriorityQueue({
        high: poisson(highRate, highService),
        low: poisson(lowRate, lowService),
      });
      const residual = highRate / highService ** 2 + lowRate / lowService ** 2;
      const left = 1 - highRate / highService;
      expectNear(high.meanWait, residual / left, 1e-5);
      expectNear(low.meanWait, residual / left / (left - lowRate / lowService), 1e-5);
      expectNear(low.meanQueue, lowRate * low.meanWait, 1e-9);
    },
  );

  it('starves the low class under overload, and both where the high class alone overloads', () => {
    const starved = sessionsPriorityQueue({ high: poisson(0.5, 1), low: poisson(3, 2) });
    // Cobham's formula, with the low class in service for all the time that is left.
    expectNear(starved.high.meanWait, (0.5 / 1 + 0.5 / 2) / 0.5, 1e-6);
    expect(starved.low.meanWait).toBe(Infinity);
    expect(sessionsPriorityQueue({ high: poisson(2, 1), low: poisson(1, 5) }).high.meanWait).toBe(Infinity);
  });

  it("matches a simulation of the paper's chain with bursty arrivals", () => {
    const random = seededRandom(1);
    const streams = [hyperexponential([0.8, 0.2], [4, 0.3], random), hyperexponential([0.9, 0.1], [2, 0.1], random)];
    const times = [[], []];
    for (let [count, now, last] = [0, 0, 0]; count < 2e6; count++) {
      const gaps = [streams[0].draw(last === 0), streams[1].draw(last === 1)];
      last = Number(gaps[1] < gaps[0]);
      times[last].push((now += gaps[last]));
    }
    const waits = simulateWaits(times, [4, 2], random);
    const { high, low } = priorityQueue(
      { arrivals: streams[0], serviceRate: 4 },
      { arrivals: streams[1], serviceRate: 2 },
    );
    expectNear(high.meanWait, waits[0], 0.015);
    expectNear(low.meanWait, waits[1], 0.025);
  });

  const againstSessions = (high, low, serviceRate) => {
    const random = seededRandom(2);
    const times = [high, low].map((spec) => packetTimes(spec, 1e5, random));
    const waits = simulateWaits(times, [serviceRate, serviceRate], random);
    const answer = sessionsPriorityQueue({ high: { model: high, serviceRate }, low: { model: low, serviceRate } });
    return [answer.high.meanWait / waits[0], answer.low.meanWait / waits[1]];
  };

  it('is near a simulation of the real process where sessions are many and slow', () => {
    for (const ratio of againstSessions(sessionsSpec(8, 0.1, 1.8, 1), sessionsSpec(8, 0.1, 1.7, 1), 8)) {
      expectNear(ratio, 1, 0.1);
    }
  });

  it('is far too low, as a renewal approximation, where a few sessions overload the server', () => {
    expect(againstSessions(EXAMPLE, EXAMPLE, 7.5)[1]).toBeLessThan(0.3);
  });

  it('refuses a class by field', () => {
    const classes = { high: { model: { ...EXAMPLE, shape: 1 }, serviceRate: 4 }, low: poisson(1, 0) };
    expect(() => sessionsPriorityQueue(classes)).toThrow(/high\.model\.shape[^]*low\.serviceRate/);
  });
});
