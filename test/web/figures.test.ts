import { expect, it } from 'vitest';
import { reportText } from '../../src/cli/report-text.js';
import { runSeries } from '../../src/pipeline/run-series.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { parseRate, parseSize } from '../../src/units/quantity.js';
import { modelTailsPicture, tailPicture } from '../../src/web/browser/tail-picture.js';
import { trafficPicture } from '../../src/web/browser/traffic-picture.js';
import { trafficFigures } from '../../src/web/traffic-figures.js';
import { thinTraffic } from '../../src/web/traffic.js';
import { seededRandom } from '../../src/numeric/random.js';

const random = seededRandom(1);
const counts = Float64Array.from({ length: 1024 }, () => random.poisson(5));
const settings = completeSettings({ capacity: parseRate('20pps'), buffer: parseSize('40pkt') });
const { report: clear } = await runSeries({ link: 'one', unit: 'packets', slotMs: 1000, counts }, settings, () => {});
const judged = (status, changes = {}) => ({ ...clear, verdict: { status, reason: 'Because.' }, ...changes });
const traffic = thinTraffic({ counts }, { origin: 0, slotSeconds: 1, first: 0 });
const coloursOf = (report) => trafficPicture(report, traffic).plot.lines.map(({ colour }) => colour);

it('gives bounds in place of digits that mean nothing', () => {
  const text = reportText(judged('within-target'), true);
  expect(text).toMatch(/Overflow +under /);
  expect(text).toMatch(/Mean queue +under 1 pkt/);
  expect(text).not.toMatch(/e-\d\d|\de\+/);
  expect(coloursOf(clear)).toContain('--good');
});

it.each(['unknown', 'at-risk', 'stale'])('shows no sign of an all-clear on a link that is %s', (status) => {
  const report = judged(status);
  const text = reportText(report, true);
  expect(text).not.toMatch(/Overflow|overflow {2}|[mM]ean queue|delay|capacity {2,}\d|needed +\d/);
  expect(coloursOf(report)).not.toContain('--good');
  expect([tailPicture(report).plot, modelTailsPicture(report).plot]).toEqual([undefined, undefined]);
});

it.each(['saturated', 'loss-at-every-load'])('gives capacities as lower bounds under %s, and both losses', (code) => {
  const report = judged('at-risk', {
    warnings: [{ code, message: 'Seen.' }],
    forecast: { ...clear.forecast, safeCapacity: 30, lossRatio: 0.01234 },
    measured: { counted: 'sent', lossRatio: 0.02 },
  });
  expect(reportText(report)).toMatch(/Capacity needed +at least 30 pps[^]*Loss +1.2% \(measured 2%\)[^]*: Seen\./);
  expect(coloursOf(report)).not.toContain('--good');
});

it('offers no lower capacity to a link that passes only by its drops', () => {
  const report = judged('within-target', {
    warnings: [{ code: 'slot-too-coarse', message: 'Seen.' }],
    measured: { counted: 'sent', lossRatio: 0 },
  });
  expect(reportText(report)).toMatch(/Capacity needed +no more than now/);
  expect(reportText(report)).not.toContain('Overflow');
  expect(coloursOf(report)).not.toContain('--good');
});

it.each([
  [0.82, 0.04, '0.82', 'busy periods persist, so'],
  [0.51, 0.04, '0.51', 'busy periods pass'],
  [0.62, 0.2, '0.6', 'too uncertain'],
  [0.2, 0.04, '0.20', 'paced'],
])('says what an H of %d ± %d means', (value, reach, shown, meaning) => {
  const stats = { ...clear.stats, hurst: { value, low: value - reach, high: value + reach } };
  expect(trafficFigures({ ...clear, stats })[1]).toMatchObject({
    value: shown,
    note: expect.stringContaining(meaning),
  });
});

const STEADY = { growth: { perMonth: 1, low: 0.9, high: 1.1, daysUntilFull: null }, daysUntilFull: null };

it('says that a link is full now where its busy hour needs the capacity, with or without growth', () => {
  const hours = [{ start: 0, requiredCapacity: 9, safeCapacity: 10 }];
  const textAt = (requiredCapacity) => {
    const outlook = { hours, busyHour: { hourUtc: 20, requiredCapacity }, percentile95: null, ...STEADY };
    return reportText({ ...clear, outlook }, false);
  };
  expect(textAt(19)).toMatch(/Full in +no date/);
  expect(textAt(21)).toMatch(/Full in +now/);
});

it('does not say to do nothing where the day ahead may pass the capacity', () => {
  const withPeak = (safeCapacity) => {
    const hours = [10, safeCapacity].map((safe, hour) => ({
      start: Date.UTC(2026, 0, 1, 18 + hour),
      requiredCapacity: 8,
      safeCapacity: safe,
    }));
    const outlook = { hours, busyHour: { hourUtc: 19, requiredCapacity: 8 }, percentile95: 7, ...STEADY };
    return reportText(judged('within-target', { outlook }), false);
  };
  expect(withPeak(19)).toMatch(/What to do: Nothing/);
  expect(withPeak(25)).toMatch(/What to do: Act before 19:00 UTC.* 25 pps/);
});

it('does not say to do nothing where the link fills within months', () => {
  const hours = [{ start: 0, requiredCapacity: 9, safeCapacity: 10 }];
  const textWith = (low, high) => {
    const growth = { perMonth: 1.4, low, high: 1.6, daysUntilFull: 21 };
    const outlook = { hours, busyHour: { hourUtc: 20, requiredCapacity: 9 }, growth, daysUntilFull: { low: 16, high } };
    return reportText(judged('within-target', { outlook: { ...outlook, percentile95: null } }));
  };
  expect(textWith(1.2, 27)).toMatch(/What to do: Order more capacity.* 21 days.*Full in +21 days .*16 to 27 days/s);
  expect(textWith(0.9, 3650)).toMatch(/What to do: Watch the growth.*-10% to \+60%.*16 days to never/s);
});
