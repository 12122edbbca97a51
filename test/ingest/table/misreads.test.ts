// Tables that are easily taken for something else. Each is written from COUNTS, which is thus the right reading.
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { lines, read } from '../read.js';

const COUNTS = [8817, 1150, 4302, 9961, 2048, 7005, 3333, 6120, 1999, 5400];
const START = Date.UTC(2025, 0, 14, 20);
const epoch = (at) => START / 1000 + 60 * at;
const clock = (at) => `20:0${at}:00`;
const table = (header, time = epoch, value = (count) => count, delimiter = ',') =>
  lines(
    header,
    COUNTS.map((count, at) => `${time(at)}${delimiter}${value(count, at)}`),
  );
const near = (counts) => counts.map((count) => expect.closeTo(count, 6));

test.each([
  ['a quoted date', (at) => `"2025-01-14 ${clock(at)}"`],
  ['a quoted number', (at) => `"${epoch(at)}"`],
  ['a space before the comma', (at) => `${epoch(at)} `],
  ['an offset set apart', (at) => `2025-01-14 ${clock(at)} +0000`],
  ["a web log's date", (at) => `14/Jan/2025:${clock(at)} +0000`],
  ["Kibana's date", (at) => `"Jan 14, 2025 @ ${clock(at)}.000"`],
  ['an ordinal', (at) => `"January 14th 2025, ${clock(at)}"`],
  ['a clock with dots', (at) => `14.1.2025 20.0${at}.00`],
  ["a file name's date", (at) => `2025-01-14_20-0${at}-00`],
])('whole counts after %s are not decimals', async (_, time) => {
  expect(await read(table('when,bytes', time))).toMatchObject({ counts: COUNTS, start: START, slotMs: 60_000 });
});

test.each([
  [
    "R's",
    lines(
      '"","x"',
      COUNTS.map((count, at) => `"${at + 1}",${count}`),
    ),
  ],
  ["pandas'", table(',0', (at) => at)],
  ['a total of ten digits below', `${table('row,n', (at) => at)}Total,1234567890\n`],
  ['a footer below', `${table('row,n', (at) => at)}(10 rows)\n\x1a`],
])('%s numbered rows are the counts alone', async (_, text) => {
  expect(await read(text)).toMatchObject({ counts: COUNTS, codes: [] });
});

test.each([
  ['Uplink 10Gbps bytes', 1],
  ['gb-lon1 bytes', 1],
  ['Gi0/1 kB/s', 60_000],
  ['port 1 kB/s', 60_000],
  ['kB-in', 1000],
  ['bytes to go', 1],
  ['"rx_bytes{alias=""core 100 Mbit/s"",job=""kb""}"', 1],
  ['rate(rx_bytes[5m]) * 8', 60 / 8],
  ['bytes per hour', 1 / 60],
  ['Débit (ko/s)', 60_000],
])('a column named %s is scaled by %d', async (name, factor) => {
  const { counts, unit } = await read(table(`timestamp,${name}`));
  expect([counts, unit]).toEqual([near(COUNTS.map((count) => count * factor)), 'bytes']);
});

test('an increase in Grafana is no rate, though it has fractions', async () => {
  const { counts } = await read(table('Time,increase(rx_bytes[1m])', epoch, (count) => count + 0.5));
  expect(counts).toEqual(COUNTS.map((count) => count + 0.5));
});

test("Grafana's prefix may stand apart from its unit", async () => {
  const { counts, unit } = await read(table('Time,eth0', epoch, (count) => `${(count / 1000).toFixed(4)} K pps`));
  expect([counts, unit]).toEqual([near(COUNTS.map((count) => 60 * count)), 'packets']);
});

test('a symbol in small letters is bits, with a warning', async () => {
  expect(await read(table('timestamp,rx_kb'))).toMatchObject({
    counts: COUNTS.map((count) => 125 * count),
    codes: ['assumed-bits'],
  });
  expect(await read(table('timestamp,rx_kb'), { unit: 'kB' })).toMatchObject({
    counts: COUNTS.map((count) => 1000 * count),
    codes: [],
  });
});

test('three digits after a dot are never settled in silence', async () => {
  const german = (count) => count.toLocaleString('de');
  const codes = ['assumed-decimal'];
  expect(await read(table('Zeit;Bytes', epoch, german, ';'))).toMatchObject({ counts: COUNTS, codes });
  expect(await read(lines(COUNTS.map(german)))).toMatchObject({ counts: COUNTS.map((count) => count / 1000), codes });
  expect(await read(lines(COUNTS.map(german)), { decimal: 'comma' })).toMatchObject({ counts: COUNTS, codes: [] });
  const mixed = table('timestamp,bytes', epoch, (count, at) => german(at === 0 ? 984 : count));
  expect(await read(mixed)).toMatchObject({ counts: COUNTS.with(0, 984), codes: [] });
});

test('whole numbers in another column do not make thousands of decimals', async () => {
  const text = table('timestamp\terrors\tkB', epoch, (count) => `7\t${(count / 1000).toFixed(3)}`, '\t');
  expect((await read(text, { column: 'kB' })).counts).toEqual(near(COUNTS));
});

test.each([
  ['time (min)', 60_000],
  ['Time [h]', 3_600_000],
  ['Interval start', 1000],
])('times named %s are %d ms apart', async (name, slotMs) => {
  expect(await read(table(`${name},bytes`, (at) => at))).toMatchObject({ counts: COUNTS, slotMs });
});

test("the bounds of a query are not the rows' times", async () => {
  const text = table('_start,_time,bytes', (at) => `2025-01-14T00:00:00Z,2025-01-14T${clock(at)}Z`);
  expect(await read(text)).toMatchObject({ counts: COUNTS, start: START });
});

test.each([
  ['in an unknown spelling', (at) => `2025年1月14日 ${clock(at)}`],
  ['numbered with a gap', (at) => (at < 5 ? at : at + 1)],
  ['numbered newest first', (at) => 9 - at],
])('times %s are not passed over in silence', async (_, time) => {
  expect((await read(table('slot,packets', time))).codes).toEqual(['unread-times']);
});

const TOTALS = Array.from({ length: 60 }, (_, at) => 1e9 * at + COUNTS[at % 10]);
test.each([
  ['newest first', lines(TOTALS.toReversed())],
  ['that often wraps', lines(TOTALS.map((total) => total % 2 ** 32))],
  [
    'named as a rate',
    lines(
      'timestamp,throughput',
      TOTALS.map((total, at) => `${epoch(at)},${total}`),
    ),
  ],
])('a counter %s is not taken for traffic in silence', async (_, text) => {
  expect((await read(text)).codes).toEqual(['rising-counts']);
});

test('evenly spaced packet times, two of them out of order, are packets', async () => {
  const times = Array.from({ length: 40 }, (_, at) => ((at === 5 ? 6 : at === 6 ? 5 : at) / 400).toFixed(4));
  expect((await read(lines(times), { slot: 10 })).counts).toEqual(Array(10).fill(4));
});

test('a gzip file that is cut off anywhere gives whole rows only', async () => {
  const packed = gzipSync(
    table('time,bytes', (at) => `2025-01-14 ${clock(at)}`),
    { level: 0 },
  );
  for (let cut = 10; cut < 60; cut++) {
    const { counts, codes } = await read(packed.subarray(0, -cut));
    expect([counts, codes]).toEqual([COUNTS.slice(0, 10 - Math.ceil((cut - 8) / 25)), ['truncated']]);
  }
});

test("CloudWatch's unit is heeded, and a statistic that is not the traffic is refused", async () => {
  const reply = (statistic, Unit) =>
    JSON.stringify({
      Label: 'Traffic',
      Datapoints: COUNTS.map((count, at) => ({ Timestamp: epoch(at), [statistic]: count, Unit })),
    });
  expect((await read(reply('Sum', 'Kilobytes'))).counts).toEqual(COUNTS.map((count) => 1000 * count));
  expect((await read(reply('Average', 'Bits/Second'))).counts).toEqual(COUNTS.map((count) => 7.5 * count));
  await expect(read(reply('Average', 'Bytes'))).rejects.toThrow('--statistics Sum');
  await expect(read(reply('Sum', 'Bits/Second'))).rejects.toThrow('--statistics Average');
});
