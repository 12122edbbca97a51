import { expect, it } from 'vitest';
import { offeredSeries, runSeries } from '../../src/pipeline/run-series.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { parseRate, parseSize } from '../../src/units/quantity.js';
import { tailPicture } from '../../src/web/browser/tail-picture.js';
import { trafficPicture } from '../../src/web/browser/traffic-picture.js';
import { chartSlots } from '../../src/web/chart-slots.js';
import { modelTable } from '../../src/web/figures.js';
import { thinTraffic } from '../../src/web/traffic.js';
import { DAY, GIGABIT, polledPort, reportOn } from '../support/polled-port.js';

/** 1000 slots of 1 s that carry 5 bytes against a capacity of 10, but for one burst, which queues 25, 20, 15, 10, 5. */
const counts = new Float64Array(1000).fill(5).fill(35, 500, 501);
const settings = completeSettings({ capacity: parseRate('80bit/s'), buffer: parseSize('20B') });
const { report } = await runSeries({ link: 'one', unit: 'bytes', slotMs: 1000, counts }, settings, () => {});
const valuesOf = ({ plot }, name) => plot.lines.find(({ label }) => label === name).values;

it('draws measured points only where overflow was seen', () => {
  const picture = tailPicture(report);
  expect(picture.plot.xs).toEqual([2, 5, 10, 20, 40, 80, 200]);
  expect(valuesOf(picture, 'measured')).toEqual([0.005, 0.004, 0.003, 0.001, null, null, null]);
});

it('gives a bound, not a figure, for a replay that saw no overflow', () => {
  const replay = { ...report.models.find(({ kind }) => kind === 'replay'), weight: 1, overflowProbability: 0.0005 };
  expect(modelTable({ ...report, models: [replay] })[1][2]).toBe('under 0.001');
});

it('draws traffic and capacity on one scale, at their times, with gaps as gaps', () => {
  const holed = counts.slice().fill(NaN, 100, 103);
  const picture = trafficPicture(report, thinTraffic({ counts: holed }, { origin: 60_000, slotSeconds: 1, first: 0 }));
  // Two slots a point: the burst is in point 250, whose middle is 501 s after the origin.
  expect(picture.plot.xs[250]).toBe(561);
  expect(['busiest slot', 'mean', 'capacity'].map((name) => valuesOf(picture, name)[250])).toEqual([280, 160, 80]);
  expect(picture.plot.y.format(280)).toBe('280 bit/s');
  expect(valuesOf(picture, 'mean').slice(49, 53)).toEqual([40, null, 40, 40]);
  expect(valuesOf(picture, 'slots missing').slice(49, 53)).toEqual([null, null, 0, null]);
});

it('draws no safe capacity for a stale link', () => {
  const traffic = thinTraffic({ counts: counts }, { origin: 0, slotSeconds: 1, first: 0 });
  const labels = (state) => trafficPicture({ ...report, state }, traffic).plot.lines.map(({ label }) => label);
  expect(labels('ready')).toContain('capacity needed');
  expect(labels('stale')).not.toContain('capacity needed');
});

it('draws a polled port at its true peak, against the capacity that each poll had', async () => {
  const series = polledPort((ago) =>
    ago > DAY ? { load: ago === 2 * DAY && 0.9, loss: 0.001 } : { gigabits: 2, load: 0.5 },
  );
  const { traffic } = offeredSeries(series, completeSettings({}));
  const thinned = thinTraffic(chartSlots(traffic), { origin: 0, slotSeconds: 300, first: 0 });
  const polled = await reportOn(series);
  const picture = trafficPicture({ ...polled, forecast: { ...polled.forecast, safeCapacity: 80 * GIGABIT } }, thinned);
  expect(Math.max(...valuesOf(picture, 'busiest slot')) / 1e9).toBeCloseTo(0.9 / 0.999, 4);
  expect([...new Set(valuesOf(picture, 'capacity'))]).toEqual([1e9, 2e9]);
  expect(picture.plot.y.range[1]).toBeLessThan(2.2e9);
});
