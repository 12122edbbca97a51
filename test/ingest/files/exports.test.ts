import { expect, test } from 'vitest';
import { read } from '../read.js';
import { PROMETHEUS, RECORDS, RRDTOOL, TSHARK } from './samples.js';

test('tshark io,stat gives frames and bytes', async () => {
  expect(await read(TSHARK)).toMatchObject({ counts: [3, 0, 1], unit: 'packets', slotMs: 500, codes: [] });
  expect((await read(TSHARK, { preferred: 'bytes' })).counts).toEqual([900, 0, 60]);
});

test('rrdtool fetch gives bytes a second, under the time at which each step ends', async () => {
  const expected = { counts: [750, NaN, 300], unit: 'bytes', start: 1_699_999_800_000, codes: [] };
  expect(await read(RRDTOOL, { column: 'in' })).toMatchObject(expected);
  await expect(read(RRDTOOL)).rejects.toThrow('"in", "out"');
});

test('a Prometheus reply gives rates or a counter', async () => {
  expect(await read(PROMETHEUS, { column: 'eth0' })).toMatchObject({ counts: [30, NaN, 18.75], slotMs: 15_000 });
  const pretty = JSON.stringify(JSON.parse(PROMETHEUS), null, 2);
  expect(await read(pretty, { column: 'eth1' })).toMatchObject({ counts: [30, 5], unit: 'bytes' });
  await expect(read(PROMETHEUS)).rejects.toThrow(/2 series.*device=eth0/);
  await expect(read('{"status":"error","error":"bad step"}')).rejects.toThrow('bad step');
});

test("the AWS command line's replies come in any order", async () => {
  const [times, sums] = [['10', '00', '05'].map((minute) => `2024-03-05T10:${minute}:00+00:00`), [2, 9, 4]];
  const replies = [
    { Label: 'NetworkIn', Datapoints: times.map((Timestamp, at) => ({ Timestamp, Sum: sums[at], Unit: 'Bytes' })) },
    { MetricDataResults: [{ Id: 'm1', Label: 'NetworkIn', Timestamps: times, Values: sums }] },
  ];
  for (const reply of replies) {
    expect(await read(JSON.stringify(reply))).toMatchObject({ counts: [9, 4, 2], unit: 'bytes', slotMs: 300_000 });
  }
});

test('slot records are placed by time, once each', async () => {
  const expected = { counts: [1, NaN, 3, NaN, 5, 6], link: 'a', start: 1_700_000_000_000, slotMs: 10 };
  expect(await read(RECORDS, { column: 'a' })).toMatchObject(expected);
  expect(await read(`[${RECORDS.trim().replaceAll('\n', ',')}]`, { column: 'a' })).toMatchObject(expected);
  await expect(read(RECORDS)).rejects.toThrow('--column: "a", "b"');
  await expect(read(RECORDS, { column: 'c' })).rejects.toThrow('"a", "b"');
  await expect(read(RECORDS.replace('[1,', '[-1,'))).rejects.toThrow('line 3: packets[0]');
  await expect(read(RECORDS.replace('1700000000040', '40'), { column: 'a' })).rejects.toThrow('the time leaps');
});
