import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { poissonCounts } from '../../../src/queue/markov/counts.js';
import { markovQueue } from '../../../src/queue/markov/solve.js';
import { expectNear } from '../../support/expect-near.js';
import { simulateQueue } from '../../support/simulate-queue.js';

const level = (value) => ({ values: [value], probabilities: [1] });
const switching = (alpha, beta) => [
  [1 - alpha, alpha],
  [beta, 1 - beta],
];
const steady = (rate) => markovQueue({ phases: [poissonCounts(rate)], transitions: [[1]] });
const twoState = (rates, alpha, beta) =>
  markovQueue({ phases: rates.map((rate) => poissonCounts(rate)), transitions: switching(alpha, beta) });

/** The independent answer: Lindley's recursion on the distribution of a Poisson queue that serves `served / parts`. */
function iterated(rate, served, parts, slots) {
  const chances = [Math.exp(-rate)];
  for (let count = 1; count < 18; count++) chances.push((chances[count - 1] * rate) / count);
  let shares = new Float64Array(20 * parts).fill(1, 0, 1);
  for (let slot = 0; slot < slots; slot++) {
    const next = new Float64Array(shares.length);
    for (let at = 0; at < shares.length; at++) {
      for (let count = 0; count < chances.length; count++) {
        next[Math.min(Math.max(at + count * parts - served, 0), shares.length - 1)] += shares[at] * chances[count];
      }
    }
    shares = next;
  }
  return {
    mean: shares.reduce((sum, share, at) => sum + (share * at) / parts, 0),
    tail: (buffer) => shares.reduce((sum, share, at) => sum + (at > buffer * parts ? share : 0), 0),
  };
}

describe('small counts', () => {
  it('are exact at a capacity that is a simple fraction, down to 1e-9', () => {
    const [solved, expected] = [steady(0.5)(1.3), iterated(0.5, 13, 10, 200)];
    expect(solved.method).toBe('matrix-analytic');
    expectNear(solved.mean, expected.mean, 1e-6);
    for (const buffer of [0, 0.7, 3, 12]) expectNear(solved.tail(buffer), expected.tail(buffer), 1e-4);
    expect(solved.tail(12)).toBeLessThan(1e-9);
  });

  it.each([111, 139, 173])('are close at a capacity of %i/103, down to 1e-9', (served) => {
    const [solved, expected] = [steady(0.5)(served / 103), iterated(0.5, served, 103, 200)];
    expect(solved.method).toBe('matrix-analytic-rescaled');
    expectNear(solved.mean, expected.mean, 0.07);
    for (const buffer of [0, 1, 3, 10, 14]) expectNear(solved.tail(buffer), expected.tail(buffer), 0.1);
  });

  it('keep the far tail of a busy common state when the state that overloads is rarer still', () => {
    // The exact form, which the tests above hold to Lindley's recursion, is the reference.
    const queue = twoState([9, 30], 1e-10, 0.1);
    const [exact, rescaled] = [queue(10), queue(10 + 1e-9)];
    expect([exact.method, rescaled.method]).toEqual(['matrix-analytic', 'matrix-analytic-rescaled']);
    for (const buffer of [20, 50, 80, 130, 600]) expectNear(rescaled.tail(buffer), exact.tail(buffer), 0.1);
    expect(exact.tail(600)).toBeLessThan(1e-9);
  });

  it("follow the gambler's ruin: steps of 1 up and down leave a geometric tail", () => {
    const queue = markovQueue({ phases: [{ values: [0, 2], probabilities: [0.6, 0.4] }], transitions: [[1]] })(1);
    expectNear(queue.tail(50.5), (0.4 / 0.6) ** 51, 1e-6);
    expectNear(queue.mean, 2, 1e-6);
  });
});

describe('large counts', () => {
  it.each([
    { rates: [8000, 12_000], alpha: 0.3, beta: 0.5, capacity: 11_000, buffers: [0, 1500, 4500] },
    { rates: [1e9, 1e9 + 5e4], alpha: 0.1, beta: 0.2, capacity: 1e9 + 4e4, buffers: [0, 1e5, 3e5] },
  ])('agree with simulation: $rates', ({ rates, alpha, beta, capacity, buffers }) => {
    const random = seededRandom(1);
    let state = 0;
    const counts = new Float64Array(400_000).map(() => {
      if (random.uniform() < (state ? beta : alpha)) state = 1 - state;
      return Math.round(rates[state] + Math.sqrt(rates[state]) * random.normal());
    });
    const [solved, seen] = [twoState(rates, alpha, beta)(capacity), simulateQueue(counts, capacity, buffers)];
    expectNear(solved.mean, seen.mean, 0.05);
    buffers.forEach((buffer, index) => expectNear(solved.tail(buffer), seen.tail[index], 0.08));
  });

  it('meet the exact form with no jump', () => {
    const [exact, rescaled] = [twoState([5, 20], 0.01, 0.1)(17), twoState([5, 20], 0.01, 0.1)(17 + 1e-6)];
    expect([exact.method, rescaled.method]).toEqual(['matrix-analytic', 'matrix-analytic-rescaled']);
    expectNear(rescaled.mean, exact.mean, 0.02);
    for (const buffer of [0, 10, 100, 600]) expectNear(rescaled.tail(buffer), exact.tail(buffer), 0.01);
  });

  it.each([1 - 1e-6, 1 + 1e-6])('meet it in the mean at the smallest counts, at capacity %f', (capacity) => {
    // Pollaczek and Khinchine's formula at capacity 1.
    expectNear(steady(0.5)(capacity).mean, 0.25, 0.02);
  });

  it('show no jump where counts begin to be binned', () => {
    const [whole, binned] = [steady(64)(76), steady(64.001)(76)];
    expectNear(binned.mean, whole.mean, 0.04);
    for (const buffer of [0, 10, 50]) expectNear(binned.tail(buffer), whole.tail(buffer), 0.03);
  });
});

describe('hard cases', () => {
  it.each([1e-5, 1e-9])('gives a chain that switches once in 1/%f slots the fluid queue', (rate) => {
    // Anick, Mitra and Sondhi (1982), for one source: the tail is load × exp(-decay × buffer).
    const [peak, capacity] = [1e6, 6.1e5];
    const decay = (3 * rate) / (peak - capacity) - rate / capacity;
    const solved = markovQueue({ phases: [level(0), level(peak)], transitions: switching(rate, 3 * rate) })(capacity);
    for (const folds of [1, 20])
      expectNear(solved.tail(folds / decay), (peak / 4 / capacity) * Math.exp(-folds), 0.005);
  });

  it.each([1e-6, 1e-10])("reaches Kingman's limit with a share of %f spare", (spare) => {
    // The mean queue tends to the variance rate over twice the spare capacity.
    expectNear(steady(1e4)(1e4 * (1 + spare)).mean, 1 / (2 * spare), 1e-3);
    expectNear(twoState([1000, 3000], 1e-8, 1e-8)(2000 * (1 + spare)).mean, 1e14 / (4000 * spare), 1e-3);
    const cycle = markovQueue({ phases: [1, 5, 3].map((rate) => poissonCounts(rate)), transitions: 'cycle' });
    expectNear(cycle(3 * (1 + spare)).mean, 1 / (2 * spare), 1e-3);
  });

  it('lets a very rare state leave the common one its own queue', () => {
    const [alone, mixed] = [steady(1e6)(1e6 + 20), twoState([1e6, 2e6], 1e-11, 0.5)(1e6 + 20)];
    expectNear(mixed.tail(alone.mean), alone.tail(alone.mean), 0.05);
  });

  it('follows a queue that is bounded', () => {
    // Slots of 0 and 10 in turn leave 10 - capacity queued half of the time.
    const solved = markovQueue({ phases: [level(0), level(10)], transitions: switching(1, 1) })(2 * Math.PI);
    expectNear(solved.tail(3), 0.5, 1e-6);
    expect(solved.tail(4.5)).toBeLessThan(1e-12);
    expectNear(solved.mean, 5 - Math.PI, 1e-3);
  });

  it('names overload, and a capacity that is never exceeded', () => {
    const queue = markovQueue({ phases: [level(0), level(4)], transitions: switching(0.5, 0.5), scale: 10 });
    expect(queue(20).method).toBe('overloaded');
    expect([queue(40).mean, queue(40).tail(0)]).toEqual([0, 0]);
  });
});
