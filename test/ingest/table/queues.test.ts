import { describe, expect, test } from 'vitest';
import { pcap } from '../capture/build.js';
import { lines, read } from '../read.js';

// Expected values are worked out by hand from the rows.
const table = (header, ...rows) =>
  lines(
    `timestamp,${header}`,
    rows.flatMap((row, at) => (row === null ? [] : `${1_700_000_000 + 10 * at},${row}`)),
  );

async function fields(content, flags = {}) {
  const { values, ...rest } = await read(content, flags);
  return { ...rest, ...Object.fromEntries(Object.entries(values).map(([field, counts]) => [field, [...counts]])) };
}

describe('--peak-backlog and --backlog', () => {
  const flags = { peakBacklog: 'peak', backlog: 'now' };
  const counts = table('bytes,peak (kB),now (bytes)', '900,3,100', '400,,0', '700,5,200', '100,1,50');
  const polls = table('ifHCOutOctets,peak bytes,now bytes', '1000,9,9', '1900,30,1', '2300,10,0', '3000,50,2');

  test.each([
    ['counts', counts, {}, { peakBacklog: [3000, NaN, 5000, 1000], backlog: [100, 0, 200, 50] }],
    ['rows joined', counts, { slot: 20_000 }, { peakBacklog: [3000, 5000], backlog: [0, 50] }],
    [
      'polls, whose depths end a slot',
      polls,
      {},
      { bytes: [900, 400, 700], peakBacklog: [30, 10, 50], backlog: [1, 0, 2] },
    ],
    [
      'depths in packets',
      table('bytes,packets,peak packets,now packets', '900,3,2,1', '400,1,1,0', '0,0,0,0'),
      {},
      { peakBacklog: [600, 400, 0], backlog: [300, 0, 0] },
    ],
    [
      'depths with no unit',
      table('packets,peak,now', '9,2,1', '4,1,0'),
      {},
      { peakBacklog: [2, 1], codes: ['assumed-backlog', 'assumed-peak-backlog'] },
    ],
  ])('read %s', async (_, content, more, expected) => {
    for (const chunk of [7, 2 ** 16])
      expect(await fields(content, { ...flags, chunk, ...more })).toMatchObject(expected);
  });

  test('name series of a Prometheus reply', async () => {
    const series = (__name__, ...values) => ({
      metric: { __name__ },
      values: values.map((value, at) => [1_700_000_000 + 15 * at, String(value)]),
    });
    const result = [series('peak_bytes', 1, 70, 20), series('ifHCOutOctets', 0, 50, 120), series('lost', 1, 1, 3)];
    const reply = JSON.stringify({ status: 'success', data: { result } });
    const expected = { bytes: [50, 70], peakBacklog: [70, 20], drops: [0, 2] };
    expect(await fields(reply, { peakBacklog: 'peak', drops: 'lost' })).toMatchObject(expected);
  });

  test.each([
    [table('bytes,peak (ms)', '9,1', '4,2'), {}, 'must be in bytes or packets'],
    [table('bytes,peak cells', '9,1', '4,2'), {}, 'must be in bytes or packets'],
    [table('bytes,peak packets', '9,1', '4,2'), {}, 'needs the traffic in packets too'],
    [table('bytes,peak', '9,1', '4,x', '5,1'), {}, 'line 3: "x" is not a count'],
    [table('bytes,peak', '9,1', '4,2'), { backlog: 'peak' }, '--backlog and --peak-backlog both name "peak"'],
    [table('bytes,depth', '9,1', '4,2'), {}, /--peak-backlog.*"depth"/],
    [pcap([[0, 60]]), {}, '--peak-backlog names a column of a table'],
  ])('are refused with the cause (%#)', (content, more, message) =>
    expect(read(content, { peakBacklog: 'peak', ...more })).rejects.toThrow(message),
  );
});

test('the discards of missed polls are shared among their slots, but not across a restart', async () => {
  const polls = (last) =>
    table('ifHCOutOctets,ifOutDiscards', '1000,0', '1100,0', '1200,2', '1300,2', null, null, last);
  const flags = { values: 'counter' };
  const gap = [NaN, NaN, NaN];
  expect(await fields(polls('1600,32'), flags)).toMatchObject({
    bytes: [100, 100, 100, ...gap],
    drops: [0, 2, 0, 10, 10, 10],
  });
  expect((await fields(polls('50,32'), flags)).drops).toEqual([0, 2, 0, ...gap]);
});

describe('the port', () => {
  const stretches = ({ earlierPorts = [], port, counts }) =>
    [...earlierPorts, { end: counts.length, port }].map((each) => [
      each.end,
      each.port.capacity?.amount / 125_000,
      each.port.operStatus,
    ]);

  test('has the speed and status of its own columns, slot by slot', async () => {
    const states = ['100,up(1)', '100,up(1)', '1000,up(1)', '1000,up(1)', '0,down(2)', ',', '1000,up(1)'];
    const rows = states.map((state, at) => `${1000 + 70 * at},${state},10`);
    const content = table('ifHCOutOctets.3,ifHighSpeed.3 (Mbit/s),ifOperStatus.3,ifHighSpeed.4', ...rows);
    const found = await read(content);
    expect(stretches(found)).toEqual([
      [1, 100, undefined],
      [3, 1000, undefined],
      [5, 1000, 'down'],
      [6, 1000, undefined],
    ]);
    expect(found.warnings['speed-change']).toMatch(/from 100 Mbit\/s to 1,?000 Mbit\/s/);
  });

  test('follows the records of a file, in whatever order they come', async () => {
    const record = (start, capacity) =>
      JSON.stringify({ link: 'a', start, slotMs: 1, bytes: [1, 2], port: { capacity } });
    const found = await read(lines(record(4, '10Mbit/s'), record(0, '1Mbit/s'), record(2, '1Mbit/s')));
    expect(stretches(found)).toEqual([
      [4, 1, undefined],
      [6, 10, undefined],
    ]);
  });
});
