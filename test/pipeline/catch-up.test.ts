import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import { Backlog } from '../../src/pipeline/schedule/meter-backlog.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { restoreLink } from '../../src/store/links/restore.js';
import { linkWrites, savedFields, savedMark } from '../../src/store/links/save.js';
import { drive } from './drive.js';
import { echo } from './echo.js';
import { recordsOf } from '../support/traffic.js';

const START = 1767225600000;
const SETTINGS = completeSettings({ window: 512, horizon: 64, lateness: 1000 });
const ramp = (slots, from = 0) => Array.from({ length: slots }, (_, slot) => from + slot);

/** A pipeline whose forecasts are their jobs, and finish only when the test says so. */
function stepped({ reports = [], rejects = [], backlog = new Backlog() } = {}) {
  const running = [];
  const pipeline = drive({
    backlog,
    settingsFor: () => SETTINGS,
    reporter: (job) => new Promise((resolve) => running.push(() => resolve({ report: echo(job), record: null }))),
    onReport: ({ report }) => reports.push(report),
    onReject: (_, { message }) => rejects.push(message),
    onError: (_, error) => rejects.push(error),
  });
  const finish = async (jobs = Infinity) => {
    for (let done = 0; done < jobs && running.length > 0; done++) await tick(running.shift()());
  };
  const feed = (records) => records.forEach((record) => pipeline.feed(readSlotRecord(record)));
  return { pipeline, backlog, running, reports, rejects, finish, feed };
}

/** Mostly in order, with gaps, repeats, conflicts, a counter that comes and goes, and senders' warnings. */
const steps = fc.array(
  fc.record({
    jump: fc.oneof(
      { arbitrary: fc.constant(0), weight: 4 },
      { arbitrary: fc.integer({ min: -300, max: 700 }), weight: 1 },
    ),
    slots: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 500 })),
    kind: fc.constantFrom('plain', 'plain', 'plain', 'drops', 'warning', 'port', 'conflict'),
    forecasts: fc.nat(2),
    crash: fc.boolean(),
  }),
  { minLength: 10, maxLength: 40 },
);

function recordsFrom(all) {
  let next = 0;
  return all.map(({ jump, slots, kind }, index) => {
    const first = index === 0 ? 0 : Math.max(0, next + jump);
    next = first + slots;
    const packets = ramp(slots, first);
    const extras = {
      drops: { drops: packets.map((count) => count % 3) },
      warning: { warnings: [{ code: 'smoothed-rates', message: `From record ${index}.` }] },
      port: { port: { capacity: `${index + 1}kpps` } },
      conflict: { packets: ramp(slots, first + 1) },
    };
    return { link: 'a', start: START + 10 * first, slotMs: 10, packets, ...extras[kind] };
  });
}

it('gives the reports and rejections of a live link, however far behind it is and whenever it crashes', async () => {
  const property = fc.asyncProperty(steps, async (all) => {
    const records = recordsFrom(all);
    const live = stepped();
    for (const record of records) await live.finish(live.feed([record]));

    const fields = new Map();
    const seen = { reports: [], rejects: [] };
    let [run, saved] = [stepped(seen), undefined];
    for (const [index, { forecasts, crash }] of all.entries()) {
      run.feed([records[index]]);
      await run.finish(forecasts);
      let link = run.pipeline.link('a');
      for (const { field, value } of linkWrites(link, 0, saved)) {
        if (value === null) fields.delete(field);
        else fields.set(field, Buffer.from(value));
      }
      saved = savedMark(link);
      expect([...fields.keys()].sort()).toEqual(savedFields('a', saved).sort());
      if (!crash) continue;
      ({ link, saved } = restoreLink('a', fields, SETTINGS));
      run = stepped(seen);
      run.pipeline.resume(link);
    }
    await run.finish();
    expect(seen).toEqual({ reports: live.reports, rejects: live.rejects });
    expect(run.backlog.value).toBe(0);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it('gives a live link every other turn, and copies no window before its turn', async () => {
  const { feed, finish, running, reports } = stepped();
  for (const link of ['old-1', 'old-2', 'old-3']) feed(recordsOf(link, ramp(20_000), { size: 5000, start: START }));
  for (const link of ['a', 'b']) feed(recordsOf(link, ramp(512), { start: START }));
  expect(running).toHaveLength(1);
  await finish(4);
  expect(reports.map(({ link }) => link)).toEqual(['old-1', 'a', 'old-1', 'b']);
});

it('keeps history that comes a slot at a time in little more room than its slots take', () => {
  const { feed, backlog } = stepped();
  feed(recordsOf('a', ramp(10_512), { size: 1, start: START }));
  expect(backlog.value).toSatisfy((values) => values >= 10_000 && values < 13_000);
});

it('makes room when a link is removed or its pipeline stops, and reports no more on either', async () => {
  const { pipeline, feed, finish, backlog, reports } = stepped();
  for (const link of ['a', 'b']) feed(recordsOf(link, ramp(5000), { start: START }));
  const room = backlog.untilAtMost(0);
  pipeline.remove('a');
  pipeline.stop();
  await finish();
  await room;
  expect(reports).toEqual([]);
});
