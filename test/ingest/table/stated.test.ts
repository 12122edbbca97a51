import { expect, test } from 'vitest';
import { measureOfName } from '../../../src/ingest/table/name-measure.js';
import { lines, read } from '../read.js';

const COUNTS = [1_200_480, 984_016, 1_500_240, 872_800];
const time = (at) => `2024-03-01 00:0${at}:00`;
const rows = (write = String, delimiter = ',') => COUNTS.map((count, at) => time(at) + delimiter + write(count, at));

const [BYTES, PACKETS, BITS, NOTHING] = [
  ['bytes', 1, false],
  ['packets', 1, false],
  ['bytes', 1 / 8, true],
  [null, 1, false],
];
const MEGABITS = ['bytes', 125_000, true];

test.each([
  ...[
    'TenGigabitEthernet1/0/1 in',
    'gigabitethernet0/1',
    'Gigabit uplink',
    'Uplink (Gigabit Ethernet)',
    'Uplink Gigabit',
    'WAN (50 Mbit/s) in',
    '10GbEthernet in',
    'Gbit uplink',
    'IF-MIB::ifSpeed',
    'Frame-Relay0',
    'In (64-bit)',
    'frame.time_epoch',
    'Megabit Networks',
    'pk-isb1',
    'wan',
  ].map((name) => [name, ...NOTHING]),
  ...[
    'IF-MIB::ifHCInOctets.3',
    'JUNIPER-IF-MIB:ifInOctets',
    'IF_MIB_ifInOctets',
    'mib-2.interfaces.ifInOctets',
    '1 Gigabit uplink rx_bytes',
    'rx_bytes 10 Gigabit',
    'rx_bytes 50 Mbit/s DSL',
    '2.5 Gbps port rx_bytes',
    'Gbit rx_bytes',
    'rx_bytes Gbit',
    'packet size (bytes)',
    'ifHCInOctets 64 bit',
    'Terabit core bytes',
    'Kilo Road bytes',
    'MB Bank (bytes)',
  ].map((name) => [name, ...BYTES]),
  ...['GigabitEthernet0/1 packets', '100 Megabit link rx_packets', 'IF-MIB::ifHCInUcastPkts'].map((name) => [
    name,
    ...PACKETS,
  ]),
  ...[
    'HundredGigE0/0/0/1 in (bit/s)',
    'Gigabit uplink bps',
    'FortyGigabitEthernet1 bits per second',
    'Gb uplink [bit/s]',
  ].map((name) => [name, ...BITS]),
  ...[
    'GigabitEthernet0/1 Mbps',
    'port 2 Mbit/s',
    'megabit per second',
    'in (Megabits/sec)',
    '1 Gbit/s uplink (Mbps)',
    'inMbps',
  ].map((name) => [name, ...MEGABITS]),
  ['in (Gigabit)', 'bytes', 125e6, false],
  ['rx_megabit', 'bytes', 125e3, false],
  ['rx_mbit', 'bytes', 125e3, false],
  ['RX MiB', 'bytes', 2 ** 20, false],
  ['rx_kBytes', 'bytes', 1000, false],
  ['KiloBytes out', 'bytes', 1000, false],
  ['kBit/s', 'bytes', 125, true],
  ['eth0 txkB/s', 'bytes', 1024, true],
  ['wKB/s', 'bytes', 1024, true],
  ['wPk/s', 'packets', 1, true],
  ['Pk/s', 'packets', 1, true],
])('the name %s', (name, unit, factor, perSecond) => expect(measureOfName(name)).toEqual({ unit, factor, perSecond }));

test.each([
  [
    "Cacti's preamble",
    lines(
      '"Title:","Gi0/1"',
      '"Vertical Label:","bits per second"',
      '""',
      '"Date","Inbound"',
      rows((count) => (8 * count) / 60),
    ),
  ],
  [
    'a note',
    lines(
      '# Unit: kB',
      'timestamp,in',
      rows((count) => count / 1000),
    ),
  ],
  [
    'a column of units',
    lines(
      'timestamp,value,unit',
      rows((count) => `${8 * count},Bits`),
    ),
  ],
  ['a name before a note', lines('# Unit: kB', 'timestamp,bytes', rows())],
  [
    'dots between thousands',
    lines(
      'Time;rx_bytes',
      rows((count) => count.toLocaleString('de'), ';'),
    ),
  ],
  [
    'line breaks in quotes',
    lines(
      'timestamp,bytes,"a\nnote"',
      rows((count, at) => `${count},${at % 2 ? '"cut,\n\n2 ""new""\nfibres"' : '5" rack'}`),
    ),
  ],
])('%s gives the clean counts', async (_, text) => {
  const { counts, unit, codes } = await read(text, { chunk: 20 });
  expect([counts.map(Math.round), unit, codes]).toEqual([COUNTS, 'bytes', []]);
});

test('lines keep their numbers after a line break in quotes', async () => {
  const text = lines(
    'timestamp,bytes,note',
    rows((count, at) => (at === 3 ? '5x' : `${count},"a\nb"`)),
  );
  await expect(read(text)).rejects.toThrow('line 8: "5x"');
});

test('a column that is drawn below the axis is read by its size', async () => {
  expect(
    await read(
      lines(
        'timestamp,tx bytes',
        rows((count) => -count),
      ),
    ),
  ).toMatchObject({ counts: COUNTS, codes: ['negative-values'] });
  await expect(
    read(
      lines(
        'timestamp,tx bytes',
        rows(() => -1),
      ),
    ),
  ).rejects.toThrow('is negative');
});

test('--series picks rows by one label or two, or columns by a whole name', async () => {
  const ports = (count) => [`a,3,${count}`, 'a,4,7', 'b,3,7'];
  const long = lines(
    'timestamp,host,ifIndex,bytes',
    COUNTS.flatMap((count, at) => ports(count).map((cells) => `${time(at)},${cells}`)),
  );
  expect((await read(long, { series: 'a,3', column: 'bytes' })).counts).toEqual(COUNTS);
  expect((await read(long, { series: '4', column: 'bytes' })).counts).toEqual([7, 7, 7, 7]);
  const wide = lines(
    'timestamp,Gi0/1 in,Gi0/1 out,Gi0/10 out,Gi0/1.5 out',
    rows((count) => `1,${count},2,3`),
  );
  expect((await read(wide, { series: 'Gi0/1', column: 'out' })).counts).toEqual(COUNTS);
});

test.each([
  ['timestamp,in (Mbit/s)', 'column "in (Mbit/s)" as rates, in Mbit/s'],
  ['timestamp,kB/min', 'column "kB/min" as rates, in kB/min'],
  ['timestamp,in', 'column "in" as counts a row, in bytes (a guess; --unit settles it)'],
])('the reading of %s is told', async (header, reading) => {
  expect(await read(lines(header, rows()))).toMatchObject({ reading });
});

test("tshark's fields are packets, by the length of the whole frame", async () => {
  const packets = ['1700000000.000100\t114\t100', '1700000000.300000\t60\t', '1700000001.250000\t1514\t1500'];
  const text = lines('frame.time_epoch\tframe.len\tip.len', packets);
  expect(await read(text, { slot: 1000, preferred: 'bytes' })).toMatchObject({ counts: [174, 1514], codes: [] });
  expect((await read(text, { slot: 1000, preferred: 'bytes', column: 'ip.len' })).counts).toEqual([100, 1500]);
});

test('a count past the limit is named, with no advice about counters', async () => {
  expect(await read(lines(5, 7, '2e18', 3))).toMatchObject({
    counts: [5, 7, NaN, 3],
    warnings: { 'impossible-slot': 'slot 3 holds more than the limit of 1e18, and was left out' },
  });
  await expect(read(lines('3e18', 7, '2e18'))).rejects.toThrow(/^slot 1 holds .*1e18, as most do; check the unit/);
});

test('the T of a time does not make its row a header', async () => {
  const text = lines(
    'Step,60',
    'Date,bytes,note',
    rows((count) => `${count},x`),
  ).replaceAll('01 00:', '01T00:');
  expect((await read(text)).counts).toEqual(COUNTS);
});

test.each(['RXKB/S', 'TXKB/S', 'RKB/S'])("%s keeps sysstat's kilobyte of 1,024 bytes", (name) => {
  expect(measureOfName(name)).toEqual({ unit: 'bytes', factor: 1024, perSecond: true });
});

test('columns that are aligned with no-break spaces are told apart, and thousands are not', async () => {
  const text = lines('port   rx_bytes tx_bytes', 'eth0   1_200   31', 'eth0     984   47', 'eth0   1_500   12');
  const copied = text.replace(/ |(?<=\d)_/g, '\u00a0');
  expect((await read(copied, { column: 'rx_bytes', slot: 1000 })).counts).toEqual([1200, 984, 1500]);
  expect((await read(copied, { column: 'tx_bytes', slot: 1000 })).counts).toEqual([31, 47, 12]);
});
