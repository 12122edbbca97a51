import { describe, expect, it } from 'vitest';
import { readSlotRecord } from '../../../src/ingest/read-record.js';
import { runSeries } from '../../../src/pipeline/run-series.js';
import { completeSettings } from '../../../src/pipeline/settings.js';
import { parseRate } from '../../../src/units/quantity.js';
import { classRecord, onOff, throughClasses } from '../../support/class-port.js';
import { tailcast } from '../../support/cli.js';
import { polled } from '../../support/port.js';
import { codes } from '../links.js';

const SLOTS = 16_384;
const CLASSES = [
  { name: 'voice', priority: 0, buffer: 60, maxDelay: 3 },
  { name: 'video', priority: 1, weight: 1, buffer: 900, maxDelay: 12 },
  { name: 'bulk', priority: 1, weight: 1, buffer: 300, target: 0.5 },
];
const SOURCES = [
  { sources: 10, rate: 1, burst: 30, duty: 0.4 },
  { sources: 4, rate: 8, burst: 8, duty: 0.3 },
  { sources: 3, rate: 14, burst: 15, duty: 0.35 },
];
const offer = (seed, slots = SLOTS) => SOURCES.map((source, index) => onOff(source, slots, 10 * seed + index));
const [OFFERED, LATER] = [offer(1), offer(2, 2 * SLOTS)];

async function reportOf(json, capacity, settings = {}) {
  const { link, start, slotMs, port, sample, warnings, ...values } = readSlotRecord(json);
  const given = {
    capacity: parseRate(`${capacity}/slot`),
    window: values.packets.length,
    horizon: values.packets.length / 4,
  };
  const series = { link, start, slotMs, port, sample, warnings, unit: 'packets', counts: values.packets, values };
  return (await runSeries(series, completeSettings({ ...given, ...settings }), () => {})).report;
}

const reportOn = (capacity, classes = CLASSES, options = {}) =>
  reportOf(classRecord('port', throughClasses(OFFERED, capacity, classes), classes, options), capacity);
const statuses = ({ classes }) => classes.map(({ verdict }) => verdict.status);
const meets = (capacity, classes) =>
  throughClasses(LATER, Math.ceil(capacity), classes).every(
    ({ loss, late }, index) => Math.max(loss, late) <= (classes[index].target ?? 0.001),
  );

describe('a port with classes', () => {
  it('forecasts what each class then loses and waits, and is judged by the worst', async () => {
    const report = await reportOn(32);
    const truth = throughClasses(LATER, 32, CLASSES);
    expect(statuses(report)).toEqual(['within-target', 'at-risk', 'within-target']);
    expect(report.verdict).toMatchObject({
      status: 'at-risk',
      reason: expect.stringMatching(/^Class "video": .* wait over 12 ms/),
    });
    const [voice, video, bulk] = report.classes;
    expect([voice.forecast.lossRatio, voice.forecast.lateRatio]).toEqual([0, 0]);
    // The window holds a few dozen late bursts, so another run of the sources may differ twofold.
    expect(Math.abs(Math.log(video.forecast.lateRatio / truth[1].late))).toBeLessThan(1);
    expect(Math.abs(Math.log(bulk.forecast.lossRatio / truth[2].loss))).toBeLessThan(0.25);
    expect(video.measured.lateRatio / throughClasses(OFFERED, 32, CLASSES)[1].late).toBeCloseTo(1, 1);
    expect(bulk.accuracy.horizons).toBe(3);
    expect(bulk.accuracy.predictedLoss / bulk.accuracy.realisedLoss).toBeCloseTo(1, 0);
    const safe = report.forecast.safeCapacity / 1000;
    expect([meets(safe, CLASSES), meets(safe / 1.5, CLASSES)]).toEqual([true, false]);
  });

  it('names a weight that does without more capacity', async () => {
    const { classes } = await reportOn(32);
    const { weight } = classes[1].forecast.cure;
    expect(meets(32, CLASSES.with(1, { ...CLASSES[1], weight }))).toBe(true);
  });

  it('names a ceiling where no capacity would do, and prints it', async () => {
    const capped = [{ ...CLASSES[0], ceiling: 5 }, ...CLASSES.slice(1)];
    const input = JSON.stringify(classRecord('port', throughClasses(OFFERED, 80, capped), capped));
    const { stdout } = await tailcast(['analyze', '-', '--capacity', '80kpps', '--horizon', 4096], { input });
    expect(stdout).toMatch(/^ {2}bulk +within-target +15 kpps/m);
    const [, ceiling] = /What to do: Raise the ceiling of "voice" to ([\d.]+) kpps\.\n/.exec(stdout);
    expect(meets(80, capped.with(0, { ...CLASSES[0], ceiling: Number(ceiling) }))).toBe(true);
    expect(Number(ceiling)).toBeLessThan(11);
  });

  it('gives no all-clear on a delay that the counters cannot show, and still clears the class that is served first', async () => {
    const report = await reportOn(32, CLASSES, { fields: ['packets', 'drops'] });
    expect(statuses(report).slice(0, 2)).toEqual(['within-target', 'unknown']);
    expect(report.classes[1].forecast).toMatchObject({ lateRatio: null, delay: [] });
  });

  it('believes the counters over a scheduler that does not explain them', async () => {
    const record = classRecord(
      'port',
      throughClasses(OFFERED, 32, CLASSES.with(0, { ...CLASSES[0], ceiling: 3 })),
      CLASSES,
    );
    const report = await reportOf(record, 32);
    expect(report.classes[0].forecast.lossRatio).toBeGreaterThan(0.2);
    expect([report.classes[0].verdict.cause, codes(report)]).toEqual([
      'dropping',
      expect.arrayContaining(['class-unexplained']),
    ]);
  });

  it('follows a class whose level has risen', async () => {
    const risen = OFFERED.with(
      0,
      OFFERED[0].map((count, slot) => (slot > SLOTS - 1100 ? count + 22 : count)),
    );
    const report = await reportOf(classRecord('port', throughClasses(risen, 45, CLASSES), CLASSES), 45);
    expect(report.classes[0].measured.rate).toBeGreaterThan(24_000);
    expect(report.classes[2].forecast.lossRatio).toBeGreaterThan(0.2);
  });

  it('leaves a target beyond the data to the models', async () => {
    const strict = CLASSES.with(1, { ...CLASSES[1], target: 1e-9 });
    const [usual, report] = await Promise.all([reportOn(45), reportOn(45, strict)]);
    expect([usual.classes[1].forecast.lateRatio, report.forecast.extrapolated]).toEqual([0, true]);
    expect(report.classes[1].forecast.lateRatio).toBeGreaterThan(0);
    expect(report.forecast.requiredCapacity).toBeGreaterThan(usual.forecast.requiredCapacity);
  });

  it('tells the classes of polls apart by their own drops and watermarks', async () => {
    const classes = CLASSES.map((each) => ({ ...each, target: undefined }));
    const fine = throughClasses(offer(3, 512 * 200), 40, classes);
    const peaks = (values) =>
      Array.from({ length: 512 }, (_, poll) => Math.max(...values.slice(200 * poll, 200 * poll + 200)));
    const polls = fine.map(({ counters }) => ({
      counters: {
        packets: polled(counters.packets, 200),
        drops: polled(counters.drops, 200),
        peakBacklog: peaks(counters.peakBacklog),
      },
    }));
    const record = classRecord('port', polls, classes, { fields: ['packets', 'drops', 'peakBacklog'] });
    const report = await reportOf({ ...record, slotMs: 200, start: 1e12 }, 40 * 200);
    const [voice, , bulk] = report.classes;
    expect([voice.verdict.status, bulk.verdict.status, bulk.forecast.basis]).toEqual([
      'within-target',
      'at-risk',
      'watermarks',
    ]);
    expect(Math.abs(Math.log(bulk.forecast.lossRatio / fine[2].loss))).toBeLessThan(0.7);
    expect(meets(report.forecast.safeCapacity / 1000, classes)).toBe(true);
  });
});

describe('a record with classes', () => {
  const record = (classes, port?) => ({ link: 'a', start: 0, slotMs: 1, classes, port });

  it('has their totals for its own counts', () => {
    const { packets, drops } = readSlotRecord(
      record({ a: { packets: [1, 2], drops: [0, 1] }, __proto__: null, b: { packets: [3, null] } }),
    );
    expect([Array.from(packets), drops]).toEqual([[4, NaN], undefined]);
  });

  it.each([
    [{ a: { drops: [1] } }, 'classes["a"] needs packets or bytes'],
    [{ a: { packets: [1] }, b: { packets: [1, 2] } }, 'packets of the class b holds 2'],
    [{ a: { packets: [-1] } }, 'classes["a"].packets[0]'],
    [Object.fromEntries(Array.from({ length: 33 }, (_, index) => [index, { packets: 1 }])), 'the limit is 32'],
    [[], 'classes must hold'],
  ])('is refused where they are faulty: %#', (classes, message) => {
    expect(() => readSlotRecord(record(classes))).toThrow(message);
  });

  it('keeps its counts where the scheduler is faulty', () => {
    const { packets, warnings } = readSlotRecord(
      record({ a: { packets: 1 } }, { classes: [{ name: 'a', wieght: 2 }] }),
    );
    expect([packets[0], warnings[0].message]).toEqual([
      1,
      expect.stringContaining('port.classes: class 1: unknown key "wieght"'),
    ]);
  });
});
