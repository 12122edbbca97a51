import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { evaluateClasses, traceClasses } from '../../src/queue/classes/evaluate-classes.js';
import { Scheduler } from '../../src/queue/classes/scheduler.js';
import { waitsOf } from '../../src/queue/classes/trace.js';
import { priorityQueue } from '../../src/queue/priority.js';
import { onOff, throughClasses } from '../support/class-port.js';
import { total } from '../support/port.js';

const PLAIN = { priority: 0, weight: 1, assured: 0, ceiling: Infinity, buffer: Infinity, maxDelay: Infinity };
const queueOf = (service, classes) => ({ service, classes: classes.map((each) => ({ ...PLAIN, ...each })) });
const trafficOf = (offered) => offered.map((counts) => ({ slots: Float64Array.from(counts) }));

function serve(service, classes, waiting) {
  const scheduler = new Scheduler(queueOf(service, classes));
  scheduler.serve(Float64Array.from(waiting));
  return Array.from(scheduler.sent);
}

describe('the scheduler', () => {
  it.each([
    ['priority', [{}, { priority: 1 }], [70, 70], [70, 30]],
    ['weights', [{ weight: 3 }, {}], [200, 200], [75, 25]],
    ['a share that is not used', [{ weight: 2 }, {}, {}], [10, 200, 200], [10, 45, 45]],
    ['a ceiling', [{ ceiling: 20 }, { priority: 1 }], [70, 200], [20, 80]],
    ['an assured rate', [{}, { priority: 1, assured: 25 }], [200, 200], [75, 25]],
  ])('keeps to %s', (_, classes, waiting, sent) => {
    expect(serve(100, classes, waiting)).toEqual(sent.map((amount) => expect.closeTo(amount, 9)));
  });

  it('sends all that it can, and no more than any class has or may', () => {
    const amount = fc.integer({ min: 0, max: 80 });
    const each = fc.record({
      priority: fc.nat(2),
      weight: fc.integer({ min: 1, max: 9 }),
      assured: amount,
      ceiling: amount,
      waiting: amount,
    });
    fc.assert(
      fc.property(fc.array(each, { minLength: 1, maxLength: 8 }), (classes) => {
        const most = classes.map(({ waiting, ceiling }) => Math.min(waiting, ceiling));
        const sent = serve(
          100,
          classes,
          classes.map(({ waiting }) => waiting),
        );
        expect(total(sent)).toBeCloseTo(Math.min(100, total(most)), 8);
        expect(sent.every((amount, index) => amount >= 0 && amount <= most[index] + 1e-9)).toBe(true);
      }),
      { seed: 1 },
    );
  });
});

describe('a replay of classes', () => {
  it('loses, and delays, what a port that sends packet by packet does', () => {
    const classes = [
      { priority: 0, ceiling: 12, buffer: 100, maxDelay: 2 },
      { priority: 1, weight: 3, buffer: 400, maxDelay: 6.5 },
      { priority: 1, weight: 1, buffer: 300, maxDelay: 0.5 },
    ];
    const sources = [
      { sources: 8, rate: 3, burst: 10, duty: 0.35 },
      { sources: 4, rate: 20, burst: 12, duty: 0.25 },
      { sources: 3, rate: 25, burst: 15, duty: 0.2 },
    ];
    const offered = sources.map((source, index) => onOff(source, 8000, index + 1));
    const truth = throughClasses(offered, 50, classes);
    evaluateClasses(trafficOf(offered), queueOf(50, classes)).forEach(({ loss, late }, index) => {
      expect(truth[index].late).toBeGreaterThan(0.02);
      expect(Math.abs(loss - truth[index].loss)).toBeLessThan(0.1 * truth[index].loss + 2e-4);
      expect(Math.abs(late / truth[index].late - 1)).toBeLessThan(0.1);
    });
  });

  it('counts all the traffic of a standing queue as late, and gives its wait', () => {
    const counts = [180, ...Array(999).fill(100)];
    const queue = queueOf(100, [{ maxDelay: 0.5 }]);
    expect(evaluateClasses(trafficOf([counts]), queue)[0].late).toBeGreaterThan(0.99);
    expect(waitsOf(traceClasses(trafficOf([counts]), queue)[0], [50])).toEqual([expect.closeTo(0.8, 6)]);
  });

  it('gives the mean waits of the two-class priority queue of Çağlar and others', () => {
    const random = seededRandom(3);
    const rates = [0.015, 0.02];
    const work = (rate) => () => total(Array.from({ length: random.poisson(rate) }, () => 20 * random.exponential()));
    const offered = rates.map((rate) => Array.from({ length: 1_000_000 }, work(rate)));
    const traces = traceClasses(trafficOf(offered), queueOf(1, [{}, { priority: 1 }]));
    const [high, low] = traces.map(({ queued }) => total(queued) / queued.length);
    const poisson = (rate) => ({
      arrivals: { rate, survival: (time) => Math.exp(-rate * time), emptySurvival: (time) => Math.exp(-rate * time) },
      serviceRate: 1 / 20,
    });
    const paper = priorityQueue(poisson(rates[0]), poisson(rates[1]));
    // A fluid has no packet in service to wait for, so that packet's mean remainder is added. Low waits for all the work.
    const [highLoad, lowLoad] = rates.map((rate) => 20 * rate);
    expect((high + (20 * lowLoad) / (1 - highLoad)) / paper.high.meanWait).toBeCloseTo(1, 1);
    expect(Math.abs((high + low) / (1 - highLoad) / paper.low.meanWait - 1)).toBeLessThan(0.08);
  });
});
