import { expect, test } from 'vitest';
import { measureOfName } from '../../../src/ingest/table/name-measure.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { lines, read } from '../read.js';

const EPOCH = 1_700_000_000;
const COUNTS = [40, 10, 70, 20, 90, 30, 60, 50, 80, 15, 25, 35, 45, 5, 55, 65, 75];
const totals = (from) => [0, ...COUNTS].map((count) => (from += BigInt(count)));
const table = (name, values, time = (at) => 10 * at) =>
  lines(
    `timestamp,${name}`,
    values.flatMap((value, at) => (value === null ? [] : `${EPOCH + time(at)},${value}`)),
  );

test('a rising column is a counter, with exact differences and a warning', async () => {
  const text = table('in', totals(2n ** 63n));
  expect(await read(text)).toMatchObject({ counts: COUNTS, slotMs: 10_000, codes: ['read-as-counter'] });
  expect(await read(text, { values: 'counter' })).toMatchObject({ counts: COUNTS, codes: [] });
});

test('with no times, a rising column is not taken for counts in silence', async () => {
  await expect(read(lines(totals(0n)))).rejects.toThrow('--values counter');
  expect((await read(lines(totals(0n)), { values: 'counter' })).counts).toEqual(COUNTS);
  expect((await read(lines(totals(0n)), { values: 'counts' })).counts).toHaveLength(18);
  expect((await read(lines(1, 2, 3, 4))).codes).toEqual(['rising-counts']);
});

test('a reset and a missed poll are missing slots, and a declared wrap is not', async () => {
  const faulty = await read(table('ifHCInOctets', [100, 110, 130, null, 190, 200, 4, 9, 20, 21]));
  expect(faulty).toMatchObject({ counts: [10, 20, NaN, NaN, 10, NaN, 5, 11, 1], unit: 'bytes' });
  expect(faulty.warnings['counter-reset']).toContain('line 7');
  const wrapping = table(
    'in',
    totals(2n ** 32n - 100n).map((total) => total % 2n ** 32n),
  );
  expect((await read(wrapping, { values: 'counter32' })).counts).toEqual(COUNTS);
});

test('jitter in the polls of a steady counter makes no bursts', async () => {
  const random = seededRandom(1);
  const times = Array.from({ length: 300 }, (_, at) => Math.round(10_000 * at + 3000 * random.uniform()) / 1000);
  const text = table(
    'bytes',
    times.map((time) => Math.round(1000 * time)),
    (at) => times[at],
  );
  const { counts, slotMs } = await read(text);
  expect(slotMs).toBe(10_000);
  for (const count of counts) expect(count).toBeCloseTo(10_000, 0);
});

test('a counter that is coarser than its polls is named', async () => {
  const text = table(
    'bytes',
    Array.from({ length: 60 }, (_, at) => 900 * Math.floor(at / 3)),
  );
  expect((await read(text)).codes).toContain('coarse-counter');
});

test('rates become counts, by their name, a flag or the look of a Grafana panel', async () => {
  expect((await read(table('kpps', [2, 1, 3]))).counts).toEqual([20_000, 10_000, 30_000]);
  expect((await read(table('in', [16, 8, 24]), { unit: 'bit/s' })).counts).toEqual([20, 10, 30]);
  expect((await read(table('in', [2, 1, 3]), { values: 'rates' })).counts).toEqual([20, 10, 30]);
  expect(await read(table('in', [2, 1, 3]))).toMatchObject({ counts: [2, 1, 3], codes: ['assumed-counts'] });
  const panel = lines(
    '"Time","recv ","sent"',
    `${EPOCH}000,2,0.5`,
    `${EPOCH + 30}000,undefined,1`,
    `${EPOCH + 60}000,1,0`,
  );
  expect(await read(panel, { column: 'RECV' })).toMatchObject({ counts: [60, NaN, 30], codes: ['assumed-rates'] });
  await expect(read(table('bytes', [2, 1, 3]), { unit: 'packets' })).rejects.toThrow('is in bytes');
});

test('--slot joins rows, and cannot split them', async () => {
  const text = table('bytes', [4, 1, 3, null, 2, 6, 9]);
  expect((await read(text, { slot: 20_000 })).counts).toEqual([5, NaN, 8]);
  await expect(read(text, { slot: 1000 })).rejects.toThrow('10 s apart');
  await expect(read(text, { slot: 15_000 })).rejects.toThrow('10 s apart');
});

test('rows that share a time at a clock change do not add up to a burst', async () => {
  const times = [0, 300, 600, 900, 1200, 2340, 2340, 2340, 2400, 2700, 3000, 3300];
  const { counts, warnings } = await read(
    table(
      'bytes',
      times.map(() => 7),
      (at) => times[at],
    ),
  );
  expect(counts).toEqual([7, 7, 7, 7, 7, NaN, NaN, NaN, 7, 7, 7, 7]);
  expect(warnings['repeated-time']).toContain('line 8');
});

test('a time zone tells the two runs of a repeated hour apart', async () => {
  const clocks = ['01:30', '02:00', '02:30', '02:00', '02:30', '03:00'];
  const text = lines(clocks.map((clock, at) => `2024-10-27 ${clock},${COUNTS[at]}`));
  expect((await read(text, { timezone: 'Europe/Berlin' })).counts).toEqual(COUNTS.slice(0, 6));
  expect((await read(text)).codes).toContain('repeated-time');
});

test('times that cannot be slots are refused or named', async () => {
  await expect(read(table('bytes', COUNTS, (at) => at >> 1))).rejects.toThrow('more than once');
  await expect(read(table('bytes', COUNTS, (at) => (at < 16 ? at : 1e8)))).rejects.toThrow('line 18: the time leaps');
  const slowing = table('bytes', [...COUNTS, ...COUNTS], (at) => (at < 20 ? 60 * at : 300 * at - 4800));
  expect((await read(slowing)).codes).toEqual(['step-change']);
});

test('a long table is read whole when newest first', async () => {
  const counts = Array.from({ length: 12_000 }, (_, at) => (at * 7) % 5);
  expect((await read(table('bytes', counts.toReversed(), (at) => -at))).counts).toEqual(counts);
});

test.each([
  ['ifHCInOctets', 'bytes', 1, false],
  ['NetworkPacketsIn', 'packets', 1, false],
  ['rxkB/s', 'bytes', 1024, true],
  ['In (Mbps)', 'bytes', 125_000, true],
  ['IN MBPS', 'bytes', 125_000, true],
  ['out MBps', 'bytes', 1e6, true],
  ['rx_bits_per_second', 'bytes', 1 / 8, true],
  ['KiB', 'bytes', 1024, false],
  ['link B p95', null, 1, false],
  ['rabbits', null, 1, false],
  ['débit', null, 1, false],
])('the name %s', (name, unit, factor, perSecond) => expect(measureOfName(name)).toEqual({ unit, factor, perSecond }));
