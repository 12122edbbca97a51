import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { completeSettings } from '../../src/pipeline/settings.js';
import { commonGrid, onGrid } from '../../src/planning/align.js';
import { planRecorded } from '../../src/planning/from-series.js';
import { parseGrow } from '../../src/planning/question.js';
import { parseRate, parseSize } from '../../src/units/quantity.js';
import { pollsOf, usersTraffic } from '../support/bursty-port.js';
import { MONDAY } from '../support/daily.js';
import { simulateQueue } from '../support/simulate-queue.js';

/** Three days of a link that carries `rate` packets a second at its evening peak, and half of that otherwise. */
function member(link, rate, capacity, { minutes = 5, offset = 0, peakAt = 20, gap = () => false, ...more } = {}) {
  const counts = Float64Array.from({ length: (3 * 1440) / minutes }, (_, slot) => {
    const hour = Math.floor((offset + slot * minutes) / 60) % 24;
    return gap(slot) ? NaN : 60 * minutes * rate * (hour === peakAt ? 1 : 0.5);
  });
  const series = { link, unit: 'packets', slotMs: 60_000 * minutes, start: MONDAY + 60_000 * offset, counts, ...more };
  const spans = { window: counts.length, horizon: 1440 / minutes };
  return {
    series,
    settings: completeSettings({ capacity: parseRate(`${capacity}pps`), assumeSmooth: true, target: 0.01, ...spans }),
  };
}

async function groupsOf(members, { patterns = ['*'], grow = [] } = {}) {
  return (await planRecorded(members, { grow: grow.map(parseGrow), groups: [{ name: 'all', members: patterns }] }))
    .groups;
}

const near = (value) => expect.toSatisfy((figure) => Math.abs(figure / value - 1) < 0.03);

describe('a group', () => {
  it('of two green members is at risk where neither could carry both', async () => {
    expect(await groupsOf([member('a', 600, 1000), member('b', 600, 1000)])).toMatchObject([
      {
        members: ['a', 'b'],
        capacity: 2000,
        requiredCapacity: near(1200),
        worstFailure: { capacity: 1000, requiredCapacity: near(1200), verdict: { status: 'at-risk' } },
      },
    ]);
  });

  it('is added slot by slot, over different polls and gaps', async () => {
    const other = member('b', 600, 1100, { minutes: 1, offset: 32, peakAt: 9, gap: (slot) => slot % 97 < 7 });
    const [group] = await groupsOf([member('a', 600, 1100, { gap: (slot) => slot % 50 === 0 }), other]);
    expect(group).toMatchObject({
      requiredCapacity: near(900),
      worstFailure: { verdict: { status: 'within-target' } },
    });
  });

  it("shares a failed member's traffic by capacity, and is judged by the fullest survivor", async () => {
    const [{ worstFailure }] = await groupsOf([
      member('big', 2000, 4000),
      member('mid', 300, 3000),
      member('small', 700, 1000),
    ]);
    // Without the big one, the small one has 700 + 2000 / 4, which is 120% of its capacity.
    expect(worstFailure).toMatchObject({ failed: 'big', capacity: 4000, requiredCapacity: near(4800) });
    expect(worstFailure.verdict.reason).toMatch(/^Without big, small needs 1.2\d? kpps and has 1 kpps/);
  });

  it('grows with the members that a pattern names', async () => {
    const [group] = await groupsOf([member('a', 400, 1000), member('b', 400, 1000)], { grow: ['10%', 'b=100%'] });
    expect(group).toMatchObject({ requiredCapacity: near(1240), worstFailure: { verdict: { status: 'at-risk' } } });
  });

  it('does not count on a member that is down', async () => {
    const down = member('c', 300, 1000, { gap: (slot) => slot > 700, port: { operStatus: 'down' } });
    const [group] = await groupsOf([member('a', 500, 1000), member('b', 500, 1000), down]);
    expect(group).toMatchObject({ capacity: 2000, worstFailure: { capacity: 1000, verdict: { status: 'at-risk' } } });
  });

  it('is two where its members have both directions', async () => {
    const groups = await groupsOf(
      ['a/rx', 'a/tx', 'b/rx', 'b/tx'].map((link) => member(link, link.endsWith('tx') ? 600 : 100, 1000)),
    );
    expect(groups.map(({ name, members, worstFailure }) => [name, members, worstFailure.verdict.status])).toEqual([
      ['all/tx', ['a/tx', 'b/tx'], 'at-risk'],
      ['all/rx', ['a/rx', 'b/rx'], 'within-target'],
    ]);
  });

  it.each([
    ['a member is missing', [member('a', 1, 1000)], { patterns: ['a', 'b'] }, /No link matches "b"/],
    [
      'units differ',
      [member('a', 1, 1000), { ...member('b', 1, 1000, { unit: 'bytes' }), settings: completeSettings({}) }],
      {},
      /bytes/,
    ],
    ['times do not meet', [member('a', 1, 1000), member('b', 1, 1000, { offset: 4000 })], {}, /only 64 slots/],
    ['a member is stale', [member('a', 1, 1000), { ...member('b', 1, 1000), now: Date.now() }], {}, /b is stale/],
  ])('gives no all-clear where %s', async (_, members, options, reason) => {
    const [{ worstFailure }] = await groupsOf(members, options);
    expect(worstFailure.verdict).toMatchObject({ status: 'unknown', reason: expect.stringMatching(reason) });
  });

  it('of polled members has the bursts that their watermarks tell of', async () => {
    const fine = [1, 2].map((seed) => usersTraffic(768, 10, seed));
    const settings = completeSettings({
      capacity: parseRate('200kpps'),
      buffer: parseSize('500'),
      target: 0.01,
      window: 768,
      horizon: 256,
    });
    const members = fine.map((offered, at) => {
      const { packets, ...values } = pollsOf(offered, 2000, 500);
      return {
        series: { link: `m${at}`, unit: 'packets', slotMs: 2000, start: MONDAY, counts: packets, values },
        settings,
      };
    });
    const [{ worstFailure }] = await groupsOf(members);
    const both = fine[0].map((count, slot) => count + fine[1][slot]);
    const overflowAt = (share) => simulateQueue(both, (share * worstFailure.requiredCapacity) / 100, [500]).tail[0];
    expect([overflowAt(0.92) > 0.01, overflowAt(1.08) < 0.01, worstFailure.verdict.status]).toEqual([
      true,
      true,
      // Their mean is just the capacity that is left.
      expect.stringMatching(/at-risk|overloaded/),
    ]);
  });
});

it('keeps a steady rate on any grid, whatever the gaps', () => {
  const link = fc.record({
    seconds: fc.constantFrom(10, 60, 120, 300),
    start: fc.nat(500_000),
    gapEvery: fc.integer({ min: 5, max: 50 }),
  });
  const check = (links) => {
    const members = links.map(({ seconds, start, gapEvery }) => ({
      start,
      port: {},
      settings: { slotSeconds: seconds },
      offered: Float64Array.from({ length: 30_000 / seconds }, (_, slot) =>
        slot % gapEvery === 0 ? NaN : 7 * seconds,
      ),
    }));
    const grid = commonGrid(members);
    for (const each of members) {
      const rates = onGrid(each, grid)
        .filter((count) => !Number.isNaN(count))
        .map((count) => (1000 * count) / grid.slotMs);
      expect(rates.length).toBeGreaterThan(0.7 * grid.slots);
      expect([Math.min(...rates), Math.max(...rates)]).toEqual([expect.closeTo(7, 6), expect.closeTo(7, 6)]);
    }
  };
  fc.assert(fc.property(fc.array(link, { minLength: 1, maxLength: 3 }), check), { seed: 1, numRuns: 40 });
});
