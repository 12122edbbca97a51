import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MOST_EVENTS, NO_EVENTS } from '../../../src/forecast/events/log.js';
import { runSeries } from '../../../src/pipeline/run-series.js';
import { completeSettings } from '../../../src/pipeline/settings.js';
import { formatHours, parseHours } from '../../../src/store/links/hours-format.js';
import { parseRate } from '../../../src/units/quantity.js';
import { dailyRate, dailyTraffic, MONDAY } from '../../support/daily.js';
import { DAY, HOUR, polledPort, reportOn } from '../../support/polled-port.js';

/** In seconds before the end of four days. */
const during = (ago, from, length) => ago <= from && ago > from - length;
const timeOf = (ago) => 1000 * (4 * DAY - ago);

function eventful(ago) {
  if (during(ago, 3 * DAY + 600, 1200)) return { load: 0.99, loss: 0.08 };
  if (during(ago, 2.5 * DAY, 600)) return { loss: 0.004 };
  if (during(ago, 2 * DAY, 900)) return { load: 0.98 };
  if (during(ago, 1.5 * DAY, 2 * HOUR)) return { load: 0 };
  if (during(ago, 1.2 * DAY, HOUR)) return { missed: true };
  return ago <= DAY && { gigabits: 10, loss: ago <= 300 ? 0.5 : 0 };
}

describe('what the slots show at once', () => {
  it('is dated and told in the units of the link, up to the newest poll', async () => {
    const series = polledPort(eventful, { days: 4 + 1 / 96 });
    const at = (ago, length) => ({ start: timeOf(ago - 900), end: timeOf(ago - 900 - length) });
    expect((await reportOn(series, { horizon: 288 })).events).toEqual([
      { kind: 'loss', ...at(3 * DAY + 600, 1200), message: 'full, 8% lost (12,913,044 packets)' },
      { kind: 'loss', ...at(2.5 * DAY, 600), message: expect.stringMatching(/^0.4% lost/) },
      { kind: 'full', ...at(2 * DAY, 900), message: 'full, at up to 98% of capacity' },
      { kind: 'silent', ...at(1.5 * DAY, 2 * HOUR), message: 'carried next to nothing' },
      { kind: 'capacity-change', ...at(DAY, 0), message: 'the capacity rose from 1 Gbit/s to 10 Gbit/s' },
      { kind: 'loss', ...at(300, 300), message: expect.stringMatching(/^50% lost/) },
    ]);
  });

  it('is the same whatever the window and the horizon, and outlasts the window', async () => {
    const series = polledPort(eventful);
    const { events } = await reportOn(series);
    const spans = fc.record({
      window: fc.integer({ min: 512, max: 700 }),
      horizon: fc.integer({ min: 200, max: 512 }),
    });
    const check = async (settings) => {
      expect((await reportOn(series, settings)).events).toEqual(events);
    };
    await fc.assert(fc.asyncProperty(spans, check), { seed: 1, numRuns: 3 });
  });

  it('is saved with the hours, which an earlier release saved without it', async () => {
    const { snapshot } = await runSeries(polledPort(eventful), completeSettings({}), () => {});
    const saved = formatHours(snapshot.hours);
    expect([parseHours(saved), snapshot.hours.events.entries.length]).toEqual([snapshot.hours, 6]);
    expect(parseHours(JSON.stringify({ ...JSON.parse(saved), events: undefined }))).toEqual({
      ...snapshot.hours,
      events: NO_EVENTS,
    });
  });

  it('leaves out discards that ignore load, a few stray packets, and the nights of an idle link', async () => {
    const stories = [
      () => ({ load: 1e-4, discards: 150 }),
      (ago) => ago % DAY === 0 && { discards: 5 },
      (ago) => ago % DAY < DAY / 2 && ago < 3.6 * DAY && { load: 0 },
    ];
    const counts = [];
    for (const story of stories) counts.push((await reportOn(polledPort(story))).events.length);
    expect(counts).toEqual([0, 0, 1]);
  });

  it('is bounded, and the commonest kind makes room', async () => {
    const story = (ago) => ({ gigabits: ago > 3.9 * DAY ? 10 : 1, loss: ago % 1200 === 0 ? 0.01 : 0 });
    const { events } = await reportOn(polledPort(story));
    expect([events.length, events[0].kind, events.at(-1).start]).toEqual([
      MOST_EVENTS,
      'capacity-change',
      timeOf(1200),
    ]);
  });

  it('is told by the second on a link of short slots', async () => {
    const counts = new Float64Array(20_000).fill(5).fill(10, 9000, 9300);
    const drops = counts.map((count) => (count === 10 ? 2.5 : 0));
    const series = { link: 'a', unit: 'packets', slotMs: 10, start: MONDAY, counts, values: { drops } };
    const [event, ...others] = (await reportOn(series, { capacity: parseRate('1000pps') })).events;
    expect([event.kind, others]).toEqual(['loss', []]);
    expect([event.start - MONDAY, event.end - MONDAY]).toEqual([
      expect.closeTo(90_000, -3.3),
      expect.closeTo(93_000, -3.3),
    ]);
    expect(event.message).toMatch(/^full, (1[5-9]|20)% lost \(750 packets\)/);
  });
});

describe('what takes days to tell', () => {
  async function eventsOf(rate, options) {
    const counts = Float64Array.from(dailyTraffic({ days: 28, slotMinutes: 30, noise: 0.05, rate, ...options }));
    const { events } = await reportOn({ link: 'a', unit: 'packets', slotMs: 1_800_000, start: MONDAY, counts });
    return events.map(({ start, end, ...event }) => ({
      ...event,
      hours: [start, end].map((time) => (time - MONDAY) / 3.6e6),
    }));
  }

  it.each([
    [1.5, /^the level rose by (4[6-9]|5[0-4])%: a usual hour's peak went from \d+ pps to \d+ pps$/],
    [0.5, /^the level fell by (4[7-9]|5[0-3])%/],
  ])('is a level that shifts by a factor of %d', async (factor, message) => {
    expect(await eventsOf((hours) => dailyRate(hours) * (hours > 400 ? factor : 1))).toEqual([
      { kind: 'level-shift', hours: [399, 401], message: expect.stringMatching(message) },
    ]);
  });

  it.each([4, 6, 12])('is a new burst every %d hours', async (every) => {
    const rate = (hours) => dailyRate(hours) + (hours > 528 && hours % every < 0.5 ? 600 : 0);
    const message = expect.stringMatching(new RegExp(`^a new burst every ${every} h, of about [56]\\d\\d pps$`));
    expect(await eventsOf(rate)).toEqual([{ kind: 'new-period', hours: [528, 673 - every], message }]);
  });

  it.each([
    ['steady growth', (hours) => dailyRate(hours, { growth: 0.02 })],
    ['a holiday', (hours) => dailyRate(hours) * (Math.floor(hours / 24) === 16 ? 0.4 : 1)],
    ['a burst that has always come', (hours) => dailyRate(hours) + (hours % 6 < 0.5 ? 600 : 0)],
    ['weekends that are all but idle', (hours) => dailyRate(hours, { weekend: 0.1 })],
  ])('is not %s', async (_, rate) => {
    expect(await eventsOf(rate)).toEqual([]);
  });
});
