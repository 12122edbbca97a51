import { describe, expect, test } from 'vitest';
import { pcap, pcapng } from '../capture/build.js';
import { PROMETHEUS, RECORDS } from '../files/samples.js';
import { lines, read } from '../read.js';

// Expected values are worked out by hand from the rows, and from Ethernet's framing (IEEE 802.3).
const table = (header, ...rows) =>
  lines(
    `timestamp,${header}`,
    rows.map((row, at) => `${1_700_000_000 + 10 * at},${row}`),
  );
const rows = (length, rowAt) => Array.from({ length }, (_, at) => rowAt(at));

async function fields(content, flags = {}) {
  const { values, ...rest } = await read(content, flags);
  return { ...rest, ...Object.fromEntries(Object.entries(values).map(([field, counts]) => [field, [...counts]])) };
}

describe('--drops', () => {
  test.each([
    ['counts', table('packets,lost', '9,1', '4,', '7,0'), {}, [9, 4, 7], [1, NaN, 0]],
    ['rates', table('pps,lost/s', '9,0.5', '4,', '7,0'), {}, [90, 40, 70], [5, NaN, 0]],
    ['rows joined', table('packets,lost', '9,1', '4,2', '7,0', '1,-'), { slot: 20_000 }, [13, 8], [3, NaN]],
    ['no times or names', lines('1 9', '0 4', '2 7', '1 8', '0 9'), { drops: '1' }, [9, 4, 7, 8, 9], [1, 0, 2, 1, 0]],
    [
      'a counter that wraps, is absent and is cleared',
      table('octets,lost', ...[2 ** 32 - 2, 3, '', 9, 0, 1].map((lost, at) => `${2 ** 40 + 50 * at},${lost}`)),
      {},
      Array(5).fill(50),
      [5, 3, 3, NaN, 1],
    ],
    [
      'a counter beside counts',
      table('packets,lost', ...rows(10, (at) => `${5 + (at % 2)},${100 + 2 * at}`)),
      {},
      rows(10, (at) => 5 + (at % 2)),
      [NaN, ...Array(9).fill(2)],
    ],
    [
      'counts beside a counter',
      table('octets,lost', ...rows(9, (at) => `${50 * at},${3 * (at % 2)}`)),
      {},
      Array(8).fill(50),
      [3, 0, 3, 0, 3, 0, 3, 0],
    ],
  ])('reads %s', async (_, content, flags, counts, drops) => {
    for (const chunk of [7, 2 ** 16]) {
      expect(await fields(content, { drops: 'lost', chunk, ...flags })).toMatchObject({ counts, drops });
    }
  });

  const good = table('bytes,lost,lost bytes', '9,1,1', '4,x,1', '7,0,1');
  test.each([
    [good, { drops: 'nope' }, /"nope" is not.*--drops.*"lost"/],
    [good, { drops: 'timestamp' }, '--drops names the times'],
    [good, { drops: 'lost', column: 'lost' }, 'no column for the traffic'],
    [table('lost', 1, 2), { drops: 'lost' }, 'no column for the traffic'],
    [good, { drops: 'lost bytes', column: 'bytes' }, 'must count packets'],
    [good, { drops: 'lost', column: 'bytes' }, 'line 3: "x" is not a count'],
    [pcap([[0, 60]]), { drops: 'lost' }, 'a capture holds only'],
    [RECORDS, { drops: 'lost' }, 'carry their own drops'],
    [PROMETHEUS, { drops: 'lost' }, /--drops.*eth0/],
  ])('is refused with the cause (%#)', (content, flags, message) =>
    expect(read(content, flags)).rejects.toThrow(message),
  );

  test('joins Prometheus series by time', async () => {
    const series = (name, values) => ({ metric: { __name__: `node_network_transmit_${name}_total` }, values });
    const at = (step, value) => [1_700_000_000 + 15 * step, String(value)];
    const result = [series('drop', [at(1, 4), at(2, 6)]), series('bytes', [at(0, 0), at(1, 50), at(2, 120)])];
    const found = await fields(JSON.stringify({ status: 'success', data: { result } }), { drops: 'drop' });
    expect(found).toMatchObject({ bytes: [50, 70], drops: [NaN, 2], codes: ['read-as-counter', 'partial-drops'] });
    result.push(series('packets', [at(0, 0), at(1, 1), at(2, 3)]));
    const all = await fields(JSON.stringify({ status: 'success', data: { result } }), { column: 'bytes' });
    expect(all).toMatchObject({ unit: 'bytes', bytes: [50, 70], packets: [1, 2], drops: [NaN, 2] });
  });
});

describe('without --drops', () => {
  const snmp = table(
    'ifHCInOctets,ifHCOutOctets,ifHCInUcastPkts,ifHCOutUcastPkts,ifHCOutMulticastPkts,ifInDiscards,ifOutDiscards',
    ...rows(3, (at) => [700, 900, 7, 9, 1, 2, 3].map((rise) => 1000 + rise * at).join()),
  );

  test("a column brings its own direction's packets and discards, and keeps its unit", async () => {
    // RFC 2863 counts the 3 that were discarded among the 10.
    const out = { unit: 'bytes', counts: [900, 900], packets: [7, 7], drops: [3, 3], codes: ['read-as-counter'] };
    expect(await fields(snmp, { column: 'ifHCOutOctets' })).toMatchObject(out);
    const inbound = { packets: [7, 7], drops: [2, 2], codes: ['read-as-counter', 'partial-drops'] };
    expect(await fields(snmp, { column: 'ifHCInOctets' })).toMatchObject(inbound);
  });

  test('discards are not taken for the packets', async () => {
    const found = await fields(table('tx_bytes,tx_dropped_packets', '900,1', '400,0'));
    expect(found).toMatchObject({ unit: 'bytes', counts: [900, 400], drops: [1, 0], codes: ['partial-drops'] });
  });

  test.each([
    ["another port's", table('eth0 bytes,eth1 drops', '9,1', '4,0')],
    ['of a doubtful kind', table('bit/s,drops', '9,1', '4,0')],
  ])('discards that may be %s are only named', async (_, content) => {
    const found = await fields(content);
    expect([found.drops, found.codes]).toEqual([undefined, ['unread-drops']]);
  });

  test('a bad cell in a column that nobody asked for stops nothing', async () => {
    const found = await fields(table('bytes,packets', '9,1', '4,-3', '7,2'), { column: 'bytes' });
    expect(found).toMatchObject({ counts: [9, 4, 7], packets: [1, NaN, 2], codes: ['unread-cell'] });
  });
});

const sent = (overhead) => ({ counted: 'sent', overhead });
test.each([
  ['bare counts', lines(9, 4, 7), undefined],
  ['a column of bytes', table('bytes', 9, 4), undefined],
  ['SNMP octets alone', table('IF-MIB::ifHCInOctets.3', 4, 9), sent(undefined)],
  ['SNMP octets and packets', table('ifHCInOctets,ifHCInUcastPkts', '400,2', '900,3'), sent(20), { column: 'Octets' }],
  ['Linux counters', table('tx_bytes,tx_packets', '900,3', '400,2'), sent(24)],
  ['frames', lines('time,frame.len', '0.1,60', '0.35,70'), sent(24)],
  ['IP packets', lines('time,ip.len', '0.1,60', '0.35,70'), sent(38)],
  ['Ethernet', pcap([[0, 60]], { little: false }), sent(24)],
  ['raw IP', pcap([[0, 60]], { linkType: 101 }), sent(38)],
  ['Linux cooked', pcap([[0, 60]], { linkType: 113 }), sent(22)],
  ['loopback', pcap([[0, 60]], { linkType: 0 }), sent(0)],
  ['Wi-Fi', pcap([[0, 60]], { linkType: 127 }), sent(undefined)],
  ['pcapng', pcapng([[0, 60]], { little: false }), sent(24)],
  ["Linux's loopback", pcapng([[0, 60]], { names: ['lo'] }), sent(0)],
])('what is known of the port from %s', async (_, content, port, flags = {}) => {
  const { counted, overhead } = (await read(content, { slot: 10_000, ...flags })).port ?? {};
  expect({ counted, overhead }).toEqual(port ?? {});
});

test.each([
  [PROMETHEUS, { column: 'eth0' }, true],
  [PROMETHEUS.replace(/"__name__":"[^"]*",/, ''), { column: 'eth1', values: 'counter' }, false],
  [PROMETHEUS, { column: 'eth1' }, false],
  [table('rate(node_network_transmit_bytes_total[5m])', 9, 4), {}, true],
  [table('instance:node_network_transmit_bytes:rate5m', 9, 4), {}, true],
  [table('5 minute output rate (bit/s)', 9, 4), {}, true],
  [table('rate (bit/s)', 9, 4), {}, false],
])('a moving average is named as one (%#)', async (content, flags, smoothed) => {
  expect((await read(content, flags)).codes.includes('smoothed-rates')).toBe(smoothed);
});
