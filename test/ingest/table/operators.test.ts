// Tables as operators' tools write them. Expected values are worked out by hand from the rows.
import { describe, expect, test } from 'vitest';
import { parseRate } from '../../../src/units/quantity.js';
import { lines, read } from '../read.js';

const T = 1_700_000_000;
const table = (header, rows) =>
  lines(
    `timestamp,${header}`,
    rows.map((row, at) => `${T + 10 * at},${row}`),
  );
const dropsOf = ({ values }) => values.drops && [...values.drops];

describe('which drops', () => {
  const counters = (names, ...columns) =>
    table(
      names,
      [0, 1, 2].map((row) => [9000 + 500 * row, ...columns.map((column) => column[row])].join()),
    );
  const [none, some, more] = [
    [4, 4, 4],
    [0, 3, 3],
    [1, 2, 9],
  ];

  test.each([
    ['tx-byte,tx-drop,tx-queue-drop', [none, some], [3, 0], []],
    ['OUTOCTETS,INDISCARDS,OUTDISCARDS', [more, some], [3, 0], []],
    ['outoctets,outqdrops', [some], [3, 0], []],
    ['eth0 out bytes,eth0 out drops,eth1 out drops', [some, more], [3, 0], []],
    ['out-octets,out-discards,out q0 taildrops,out q1 RED drops', [none, some, more], [4, 7], []],
    ['out-octets,out-discards,out-dropped-octets', [some, more], [3, 0], []],
    ['out-octets,out-discards,out policer drops', [none, some], [0, 0], ['unread-drops']],
    ['out-octets,out-discards,tail drops', [none, some], [0, 0], ['unread-drops']],
    ['out-octets,out-dropped-octets', [some], undefined, ['unread-drops']],
    ['output-bytes,output-drops,queue-counters-tail-drops', [none, some], [0, 0], ['unread-drops']],
    ['out-octets,out loss %', [some], undefined, ['unread-drops']],
  ])('%s', async (names, columns, drops, codes) => {
    const found = await read(counters(names, ...columns), { column: '2', values: 'counter' });
    expect([dropsOf(found), found.codes]).toEqual([drops, codes]);
  });
});

describe('a bad poll', () => {
  /** Thirty polls of 1,000 bytes and 2 discards each, with `bad` rows in place of some. */
  const polls = (bad) =>
    table(
      'ifHCOutOctets,ifOutDiscards,ifHighSpeed',
      Array.from({ length: 30 }, (_, at) => bad[at] ?? `${5e9 + 1000 * at},${700 + 2 * at},1`),
    );
  const missing = (values) => [...values.keys()].filter((slot) => Number.isNaN(values[slot]));
  const upTo = (length) => [...Array(length).keys()];
  const zeros = (...rows) => Object.fromEntries(rows.map((row) => [row, '0,0,0']));

  test.each([
    ['zeros for three polls', zeros(9, 10, 11), [8, 9, 10, 11]],
    ['zeros again and again', zeros(3, 7, 11, 15, 19, 23), [2, 3, 6, 7, 10, 11, 14, 15, 18, 19, 22, 23]],
    [
      'the low half of the counter',
      { 9: `${5e9 + 9000 - 2 ** 32},718,1`, 10: `${5e9 + 10_000 - 2 ** 32},720,1` },
      [8, 10],
    ],
    ['zeros at the start', zeros(0, 1), [0, 1]],
    ['all ones', { 9: '18446744073709551615,4294967295,4294967295' }, [8, 9]],
    ['-1', { 9: '-1,-1,-1' }, [8, 9]],
    ['zeros for long', zeros(...upTo(15).map((at) => at + 12)), upTo(16).map((at) => at + 11)],
    ['a leap past 10^18', { 9: '9000000000000000000,718,1' }, [8, 9]],
    ['a formula that failed', { 9: '#DIV/0!,#WERT!,#N/A' }, [8, 9]],
  ])('of %s adds no traffic and no loss', async (_, bad, slots) => {
    const found = await read(polls(bad));
    expect(missing(found.counts)).toEqual(slots);
    expect([new Set(found.counts.filter(Number.isFinite)), new Set(dropsOf(found).filter(Number.isFinite))]).toEqual([
      new Set([1000]),
      new Set([2]),
    ]);
    expect(found.earlierPorts).toBeUndefined();
  });

  test('of the discards alone costs the traffic nothing, and is named', async () => {
    const found = await read(polls({ 9: `${5e9 + 9000},3000000000,1` }));
    expect([missing(found.counts), missing(dropsOf(found))]).toEqual([[], [8, 9]]);
    expect(found.warnings['drops-reset']).toMatch(/"ifOutDiscards".*leaps and falls back at line 12/);
  });
});

describe('a share of the capacity', () => {
  const capacity = parseRate('8kbit/s');
  test.each([
    ['Transmit utilization (%)', [50, 20.5]],
    ['out', ['50%', '20.5 %']],
    ['%ifutil', [50, 20.5]],
    ['ifOutUtilPct', [50, 20.5]],
    ['utilisation', [0.5, 0.205]],
    ['txload', [127.5, 52.275]],
  ])('in %s is scaled by it', async (name, cells) => {
    const { counts, unit } = await read(table(name, cells), { capacity });
    expect([counts.map(Math.round), unit]).toEqual([[5000, 2050], 'bytes']);
    await expect(read(table(name, cells))).rejects.toThrow(/is a share of the capacity/);
  });

  test.each(['utilization (B/s)', '95th percentile B/s'])('is not what %s holds', async (name) => {
    expect((await read(table(name, [50, 20]), { capacity })).counts).toEqual([500, 200]);
  });
});

describe('flow records', () => {
  test.each([
    [
      'ts,te,td,sa,da,ibyt',
      [
        '2024-03-01 00:00:01,2024-03-01 00:00:01,0.000,10.0.0.1,10.0.0.2,70',
        '2024-03-01 00:00:00,2024-03-01 00:00:02,2.500,10.0.0.1,10.0.0.2,1000',
        'Summary',
        'flows,bytes',
        '2,1070',
      ],
    ],
    ['srcaddr,dstaddr,bytes,start,end', [`::1,::2,70,${T + 1},${T + 1}`, `::1,::2,1000,${T},${T + 2.5}`]],
    ['Rel Start,Duration,Bytes', ['1.5,0,70', '0,2.5,1000']],
    ['start,duration_ms,bytes', [`${T + 1},1,70`, `${T},2500,1000`]],
  ])('under %s are spread over their spans', async (header, rows) => {
    const { counts, codes } = await read(lines(header, rows), { slot: 1000 });
    expect([counts.map(Math.round), codes]).toEqual([[400, 470, 200], ['spread-flows']]);
  });

  test('with no header are refused, not read as slots', async () => {
    const rows = [5, 2, 9, 1, 7, 3].map((second) => `${T + second}.5\t10.0.0.1\t10.0.0.2\t2.5\t900`);
    await expect(read(lines(rows), { column: '5', slot: 1000 })).rejects.toThrow(/look like flow records/);
  });

  test('are not polls that state how long they took', async () => {
    const rows = [30, 900, 45, 400, 20, 700].map((ms, at) => `${ms},${at % 2}`);
    expect((await read(table('duration_ms,bytes', rows), { column: 'bytes' })).counts).toEqual([0, 1, 0, 1, 0, 1]);
  });

  test('are not polls that state their length', async () => {
    expect(await read(table('duration,bytes', ['10,7', '11,9', '10,8']), { column: 'bytes' })).toMatchObject({
      counts: [7, 9, 8],
      codes: [],
    });
  });
});

describe('gaps between packets', () => {
  // Three packets in each 10 ms.
  const gaps = Array.from({ length: 30 }, (_, at) => [6, 1, 3][at % 3]);
  test.each([
    [
      lines(
        'frame.time_delta\tframe.len',
        gaps.map((ms) => `${ms / 1000}\t60`),
      ),
      {},
    ],
    [
      lines(
        'iat (us)',
        gaps.map((ms) => 1000 * ms),
      ),
      {},
    ],
    [
      lines(
        'gap_ms,size',
        gaps.map((ms) => `${ms},60`),
      ),
      {},
    ],
    [lines(gaps.map((ms) => ms / 1000)), { values: 'packet-times' }],
  ])('are added up, in %#', async (text, flags) => {
    expect((await read(text, { slot: 10, ...flags })).counts).toEqual(Array(10).fill(3));
  });

  test('are not times in no order', async () => {
    const times = Array.from({ length: 30 }, (_, at) => `${(7 * at) % 30}.5,60`);
    expect((await read(lines('time,size', times), { slot: 10_000 })).counts).toEqual([10, 10, 10]);
  });
});

test('a label that names the field gives the unit, and discards among the labels are named', async () => {
  const rows = [7, 9].flatMap((count, at) =>
    ['tx_packets', 'tx_drops'].map((label) => `${T + 10 * at},${label},${count}`),
  );
  for (const flags of [{ series: 'tx_packets' }, { series: 'tx_packets', column: 'value' }, { column: 'tx_packets' }])
    expect(await read(lines('timestamp,what,value', rows), flags)).toMatchObject({
      unit: 'packets',
      counts: [7, 9],
      codes: ['unread-drops'],
    });
});

test.each([
  (total, time) => `tx_packets ${total} ${time}`,
  (total, time) => `gw.eth0.tx_packets ${time} ${total}`,
  (total, time) => `node_network_transmit_packets_total{device="eth0"} ${total} ${time}000`,
])('a counter in the range of epoch times is not taken for the time, in %#', async (write) => {
  const rows = [0, 7, 20, 22, 31].map((total, at) => write(1.6e9 + total, T + 10 * at));
  expect(await read(lines(rows), { values: 'counter' })).toMatchObject({
    unit: 'packets',
    slotMs: 10_000,
    counts: [7, 13, 2, 9],
  });
});

test('a speed that is not the capacity is named', async () => {
  const rows = Array.from({ length: 12 }, (_, at) => `${at % 5},${at < 9 ? 1000 : 100}`);
  const changed = await read(table('out bytes,Link speed', rows), { column: 'bytes' });
  expect(changed.warnings['speed-change']).toMatch(/from "1000" to "100"/);
  const slower = await read(table('out bytes,ifHighSpeed', rows.slice(9)), { capacity: parseRate('1Gbit/s') });
  expect(slower.warnings['speed-differs']).toMatch(/100 Mbit\/s/);
});

test('an export with a header and no rows says so', async () => {
  const cacti = lines(
    '"Title","Traffic"',
    '"Vertical Label","bits per second"',
    '"Start Date","2024-03-01 00:00:00"',
    '"Step","300"',
    '"Total Rows","0"',
    '"Graph ID","206"',
    '""',
    '"Date","Inbound","Outbound"',
  );
  for (const text of [cacti, lines('time,bytes')])
    await expect(read(text, { column: '2' })).rejects.toThrow(/a header but no rows/);
});
