import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { drive } from './drive.js';
import { echo } from './echo.js';
import { recordsOf } from '../support/traffic.js';

const START = 1767225600000;
const YEAR = 365 * 86_400_000;
const ramp = (slots, from = 0) => Array.from({ length: slots }, (_, slot) => from + slot);
const at = (slot, packets, changes = {}) => ({ link: 'a', start: START + 10 * slot, slotMs: 10, packets, ...changes });

/** A pipeline with a lateness of 100 slots, whose forecasts are the jobs that it was given. */
function watched(reporter = (job) => ({ report: echo(job), record: [...(job.record ?? []), job.slot] })) {
  const seen = { reports: [], rejects: [], errors: [] };
  const pipeline = drive({
    settingsFor: () => completeSettings({ window: 512, horizon: 128, lateness: 1000 }),
    reporter: async (job) => reporter(job),
    onReport: ({ report }) => seen.reports.push(report),
    onReject: (_, { reason }) => seen.rejects.push(reason),
    onError: (link) => seen.errors.push(link),
  });
  const feed = async (...records) => {
    for (const record of records) await pipeline.feed(readSlotRecord(record));
    await pipeline.settled();
  };
  const now = async (link = 'a') => {
    await pipeline.refresh(link);
    await pipeline.settled();
    const { job, warnings, ...report } = seen.reports.pop();
    return { ...report, counts: [...job.counts], slot: job.slot, codes: warnings.map(({ code }) => code) };
  };
  return { ...seen, pipeline, feed, now };
}

async function boundariesOf(records) {
  const run = watched();
  await run.feed(...records);
  return run.reports;
}

describe('slots in order', () => {
  it('are reported on at each boundary, with the last window and the track record so far', async () => {
    const reports = await boundariesOf(recordsOf('a', ramp(800), { start: START }));
    expect(reports.map(({ slots }) => slots)).toEqual([512, 640, 768]);
    expect([...reports[2].job.counts]).toEqual(ramp(512, 256));
    expect(reports[2].job.record).toEqual([512, 640]);
  });

  it('give the same reports however they are batched, repeated, or shuffled within the lateness', async () => {
    const expected = await boundariesOf([at(0, ramp(1024))]);
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 30 }),
      fc.infiniteStream(fc.nat(60)),
      async (size, delays) => {
        const records = recordsOf('a', ramp(1024), { size, start: START });
        const sent = [...records, ...records.filter((_, index) => index % 3 === 0)]
          .map((record) => ({ record, time: record.start + 10 * delays.next().value }))
          .sort((one, other) => one.time - other.time);
        expect(await boundariesOf(sent.map(({ record }) => record))).toEqual(expected);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('are not disturbed by refreshes between boundaries', async () => {
    const run = watched();
    for (const record of recordsOf('a', ramp(800), { start: START })) await run.feed(record).then(() => run.now());
    expect(run.reports).toEqual(await boundariesOf([at(0, ramp(800))]));
  });
});

describe('a hole', () => {
  it('shows as missing while it waits, and can still be filled', async () => {
    const run = watched();
    await run.feed(at(0, [1, 2]), at(4, [5]));
    expect(await run.now()).toMatchObject({ slots: 3, counts: [1, 2, NaN, NaN, 5] });
    await run.feed(at(2, [3, 4]));
    expect(await run.now()).toMatchObject({ slots: 5, counts: [1, 2, 3, 4, 5] });
  });

  it('is given up after the lateness, and then equals slots sent as null', async () => {
    const run = watched();
    await run.feed(at(0, ramp(600)), at(900, ramp(300)), at(600, ramp(300)));
    expect(run.rejects).toEqual(['late']);
    expect(run.reports).toEqual(await boundariesOf([at(0, [...ramp(600), ...Array(300).fill(null), ...ramp(300)])]));
  });

  it('of a year costs one boundary', async () => {
    const run = watched();
    await run.feed(at(0, ramp(600)), ...recordsOf('a', ramp(200), { start: START + YEAR }));
    expect(run.reports.map(({ slots }) => slots)).toEqual([512, 600, 728]);
    expect((await run.now()).counts).toEqual([...Array(312).fill(NaN), ...ramp(200)]);
  });
});

describe('odd records', () => {
  it('dated a year ahead do not blind the link', async () => {
    const run = watched();
    await run.feed(at(0, [1]), at(YEAR / 10, ramp(300)), at(1, [2]));
    expect(await run.now()).toMatchObject({ slots: 2, counts: [1, 2] });
  });

  it('dated ahead neither use up the lateness nor bear each other out, and are rejected', async () => {
    const run = watched();
    await run.feed(at(0, [1]), at(YEAR / 10, ramp(300)), at(2, [3]), at(1, [2]), at(YEAR / 5, ramp(300)), at(3, [4]));
    expect(run.rejects).toEqual(['future', 'future']);
    expect((await run.now()).counts).toEqual([1, 2, 3, 4]);
  });

  it("dated ahead do not blind the link even as the link's first", async () => {
    const run = watched();
    await run.feed(at(YEAR / 10, [9]), ...recordsOf('a', ramp(800), { start: START }));
    expect(run.rejects).toEqual(['future']);
    expect(run.reports).toEqual(await boundariesOf([at(0, ramp(800))]));
  });

  it('from a clock that stepped back replace nothing, and are named', async () => {
    const run = watched();
    await run.feed(at(0, ramp(1000)), at(998, [7, 7, 7]), at(100, [7]));
    expect(run.rejects).toEqual(['conflict', 'too-old']);
    expect((await run.now()).counts.slice(-3)).toEqual([998, 999, 7]);
  });

  it('off the grid go to the nearest slot, with a warning for a window', async () => {
    const run = watched();
    await run.feed(at(0, [1]), at(1.4, [2]));
    expect(await run.now()).toMatchObject({ counts: [1, 2], codes: ['off-grid'] });
    await run.feed(at(2, ramp(512)));
    expect((await run.now()).codes).toEqual([]);
  });

  it("with their sender's warnings pass the sound ones on, for a window", async () => {
    const run = watched();
    await run.feed(
      at(0, [1], { warnings: [{ code: 'sampled', message: '1 in 1000' }, { code: 'A"', message: '' }, null] }),
    );
    expect((await run.now()).codes).toEqual(['sampled']);
    await run.feed(at(1, ramp(512)));
    expect((await run.now()).codes).toEqual([]);
  });

  it('with another width restart the link only when a second agrees', async () => {
    const run = watched();
    await run.feed(at(0, [1]), at(1, [9], { slotMs: 20 }), at(1, [2]));
    expect(run.rejects).toEqual(['grid']);
    expect((await run.now()).counts).toEqual([1, 2]);
    await run.feed(at(2, [8], { slotMs: 20 }), at(4, [9], { slotMs: 20 }));
    expect(await run.now()).toMatchObject({ slotSeconds: 0.02, counts: [8, 9], codes: ['restarted'] });
  });
});

it("keeps one link's failure from its next report and from other links", async () => {
  const run = watched((job) => {
    if (job.counts[0] === 0) throw new Error('no fit');
    return { report: echo(job), record: null };
  });
  await run.feed(at(0, ramp(640)), at(0, ramp(512, 1), { link: 'b' }));
  expect(run.errors).toEqual(['a']);
  expect(run.reports.map(({ link, slots }) => [link, slots]).sort()).toEqual([
    ['a', 640],
    ['b', 512],
  ]);
});

it('starts a removed link afresh', async () => {
  const run = watched();
  await run.feed(at(0, [1, 2]));
  run.pipeline.remove('a');
  await run.feed(at(2, [3]));
  expect((await run.now()).counts).toEqual([3]);
});

it.each([
  ['whole', [512, 600]],
  ['any', [512]],
])('answers a refresh that wants %s report, and waits behind a boundary', async (wanted, slots) => {
  const run = watched();
  run.pipeline.feed(readSlotRecord(at(0, ramp(512), { link: 'busy' })));
  run.pipeline.feed(readSlotRecord(at(0, ramp(100))));
  run.pipeline.refresh('a', wanted);
  await run.feed(at(100, ramp(500)));
  expect(run.reports.filter(({ link }) => link === 'a').map((report) => report.slots)).toEqual(slots);
});
