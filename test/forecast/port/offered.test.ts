import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { recoverOffered } from '../../../src/forecast/port/offered.js';
import { OFFERED } from '../../../src/forecast/port/port.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { throughPort, total } from '../../support/port.js';
import { burstyCounts } from '../../support/traffic.js';
import { bisectNeed, SETTINGS } from '../links.js';

const list = (values) => Float64Array.from(values, (value) => value ?? NaN);

function recover(counts, counters, forecastSettings, port = {}) {
  const lists = Object.fromEntries(Object.entries(counters).map(([name, values]) => [name, list(values)]));
  return recoverOffered(
    list(counts),
    { ...OFFERED, counted: null, overhead: null, counters: lists, ...port },
    { ...SETTINGS, ...forecastSettings },
  );
}

const ports = fc.record({
  offered: fc.array(fc.nat(60), { minLength: 1, maxLength: 200 }).map((counts) => [0, ...counts, ...Array(60).fill(0)]),
  capacity: fc.integer({ min: 10, max: 40 }),
  buffer: fc.nat(100),
});

describe('the offered traffic', () => {
  it('is exact with the backlog', () => {
    const property = fc.property(ports, ({ offered, capacity, buffer }) => {
      const { sent, drops, backlog } = throughPort(offered, capacity, buffer);
      expect([...recover(sent, { drops, backlog }, { capacity, buffer }).offered]).toEqual(offered);
    });
    fc.assert(property, { seed: 1 });
  });

  it('has the right total with drops alone, and loses through the same port what the port lost', () => {
    const property = fc.property(ports, ({ offered, capacity, buffer }) => {
      const { sent, drops } = throughPort(offered, capacity, buffer);
      const recovered = [...recover(sent, { drops }, { capacity, buffer }).offered];
      expect(Math.min(...recovered)).toBeGreaterThanOrEqual(0);
      expect(total(recovered)).toBeCloseTo(total(offered), 6);
      expect(total(throughPort(recovered, capacity, buffer).drops)).toBeCloseTo(total(drops), 6);
    });
    fc.assert(property, { seed: 2 });
  });

  it('needs nearly the capacity that the true traffic needs, with drops alone', () => {
    const offered = burstyCounts(8192);
    const forecastSettings = { capacity: 10, buffer: 40, target: 0.001 };
    const { sent, drops } = throughPort(offered, 10, 40);
    const ratio =
      bisectNeed(recover(sent, { drops }, forecastSettings).offered, forecastSettings) /
      bisectNeed(offered, forecastSettings);
    expect(Math.abs(ratio - 1)).toBeLessThan(0.05);
  });

  it('keeps a gap as a gap, and takes no change of the queue across it', () => {
    const { offered } = recover(
      [10, 10, null, 10, 4],
      { backlog: [5, 20, null, 3, 0], drops: [0, 2, null, null, 0] },
      {},
    );
    expect([...offered]).toEqual([10, 27, NaN, 10, 1]);
  });

  it('counts framing for each packet, and a dropped packet at the size of those sent', () => {
    const counters = { packets: [10, 10], drops: [0, 5], backlog: [0, 0] };
    const { offered } = recover([640, 640], counters, { capacity: 1000 }, { unit: 'bytes', overhead: 20 });
    expect([...offered]).toEqual([10 * 84, 15 * 84]);
  });

  it('reads a backlog in bytes on a link that counts packets', () => {
    expect([...recover([10, 10], { bytes: [1000, 1000], backlog: [0, 700] }, {}).offered]).toEqual([10, 17]);
  });

  it('is the counts themselves where the user says so', () => {
    expect([...recover([5, 30], { drops: [0, 9] }, {}, { counted: 'offered' }).offered]).toEqual([5, 30]);
  });
});

describe('what was counted', () => {
  const counted = (counts, forecastSettings, port) => recover(counts, {}, forecastSettings, port).counted();
  const poisson = (mean, seed) => {
    const random = seededRandom(seed);
    return Array.from({ length: 8192 }, () => random.poisson(mean));
  };

  it.each([1, 5, 100, 1e4, 1e6])(
    'is offered for Poisson counts of mean %d, and sent once a port has clipped them',
    (mean) => {
      for (const deviations of [1, 2, 4]) {
        const capacity = mean + deviations * Math.sqrt(mean);
        expect(counted(poisson(mean, deviations), { capacity }), `${deviations}`).toBe('offered');
      }
      const capacity = mean + Math.sqrt(mean);
      expect(counted(throughPort(poisson(mean, 1), capacity, capacity).sent, { capacity })).toBe('sent');
    },
  );

  it('is sent for counts that crowd about the capacity, as jittered polls of a full port do', () => {
    const random = seededRandom(3);
    const jittered = throughPort(burstyCounts(8192), 10, 40).sent.map(
      (count) => 1e6 * count * (0.99 + 0.02 * random.uniform()),
    );
    expect(counted(jittered, { capacity: 1e7 }, { unit: 'bytes' })).toBe('sent');
  });

  it('is offered for a capture from a port much faster than the one asked about', () => {
    const capture = { sourceCounted: 'sent' };
    const counts = burstyCounts(8192);
    expect([counted(counts, { capacity: 8 }, capture), counted(counts, { capacity: 80 }, capture)]).toEqual([
      'offered',
      'sent',
    ]);
  });
});
