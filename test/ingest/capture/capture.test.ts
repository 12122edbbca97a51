import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { lines, read } from '../read.js';
import { EPOCH, pcap, pcapng, simplePacket } from './build.js';

// Counted by eye into 10 ms slots: two packets, none, one, none, one.
const PACKETS = [
  [0, 1500],
  [9e6, 60],
  [25e6, 700],
  [41e6, 40],
];
const BYTES = [1560, 0, 700, 0, 40];
const FLAGS = { slot: 10, preferred: 'bytes' };

test.each([
  ['little-endian pcap', pcap(PACKETS)],
  ['big-endian pcap in nanoseconds', pcap(PACKETS, { little: false, nano: true })],
  ['pcapng', pcapng(PACKETS)],
  ['big-endian pcapng in nanoseconds', pcapng(PACKETS, { little: false, resolution: 9 })],
  ['pcapng in binary fractions', pcapng(PACKETS, { resolution: 128 + 20 })],
  [
    'two sections',
    Buffer.concat([pcapng(PACKETS.slice(0, 2)), pcapng(PACKETS.slice(2), { little: false, resolution: 3 })]),
  ],
  ['gzipped pcap', gzipSync(pcap(PACKETS))],
  ['packets a little out of order', pcap([PACKETS[0], PACKETS[2], PACKETS[1], PACKETS[3]])],
])('%s is counted by length on the wire, however it is cut into chunks', async (_, file) => {
  for (const chunk of [1, 7, 4096]) {
    expect(await read(file, { ...FLAGS, chunk })).toMatchObject({ counts: BYTES, start: EPOCH * 1000, codes: [] });
  }
  expect((await read(file, { slot: 10 })).counts).toEqual([2, 0, 1, 0, 1]);
});

test('a packet on the edge of a 10 µs slot opens that slot', async () => {
  const packets = Array.from({ length: 500 }, (_, at) => [123 + 10_000 * at, 64]);
  expect((await read(pcap(packets, { nano: true }), { slot: 0.01 })).counts).toEqual(Array(500).fill(1));
  const list = lines(packets.map(([time]) => `${EPOCH}.${String(time).padStart(9, '0')}`));
  expect((await read(list, { slot: 0.01, values: 'packet-times' })).counts).toEqual(Array(500).fill(1));
});

test.each([
  ['pcap', pcap(PACKETS).subarray(0, -5)],
  ['pcapng', pcapng(PACKETS).subarray(0, -5)],
  ['gzip', gzipSync(pcap(PACKETS), { level: 0 }).subarray(0, -13)],
])('a truncated %s is read up to the cut, with a warning', async (_, file) => {
  expect(await read(file, FLAGS)).toMatchObject({ counts: BYTES.slice(0, 3), codes: ['truncated'] });
});

test('with no slot a capture is counted in 10 ms, with a warning', async () => {
  expect(await read(pcap(PACKETS))).toMatchObject({ counts: [2, 0, 1, 0, 1], slotMs: 10, codes: ['slot-assumed'] });
});

test('interfaces add up with a warning, or one is chosen', async () => {
  const file = pcapng(
    [
      [0, 100, 0],
      [1e6, 20, 1],
      [11e6, 3, 1],
    ],
    { names: ['eth0', 'eth1'] },
  );
  expect(await read(file, FLAGS)).toMatchObject({ counts: [120, 3], codes: ['several-interfaces'] });
  expect(await read(file, { ...FLAGS, column: 'eth1' })).toMatchObject({ counts: [20, 3], codes: [] });
  await expect(read(file, { ...FLAGS, column: 'eth2' })).rejects.toThrow('"eth0", "eth1"');
});

test('a packet with no time joins its neighbour, and one from before the grid is left out', async () => {
  const untimed = Buffer.concat([pcapng([[0, 100]]), simplePacket(50)]);
  expect(await read(untimed, FLAGS)).toMatchObject({ counts: [150], codes: ['untimed-packet'] });
  expect(
    await read(
      pcap([
        [5e9, 100],
        [0, 50],
      ]),
      FLAGS,
    ),
  ).toMatchObject({ counts: [100], codes: ['late-packet'] });
});

test.each([
  ['no packets', pcap([]), FLAGS, 'no packets'],
  [
    'a leap of years',
    pcap([
      [0, 60],
      [1e17, 60],
    ]),
    FLAGS,
    /packet 2: the time leaps/,
  ],
  ['a huge packet', pcap(PACKETS).fill(0xff, 32, 36), FLAGS, /byte 24: a packet claims/],
  ['a huge block', pcapng(PACKETS).fill(0xfc, 32, 36), FLAGS, /byte 28: a block claims/],
  ['damaged gzip', gzipSync(pcap(PACKETS)).fill(0xff, 10, 20), FLAGS, 'gzip data is damaged'],
])('%s is refused by name', (_, file, flags, message) => expect(read(file, flags)).rejects.toThrow(message));

test.each([
  ['times and sizes', lines('0.000 1500', '0.009 60', '0.025 700', '0.041 40'), { values: 'packet-times' }],
  ['named sizes', lines('time_ms,size', '0,1500', '9,60', '25,700', '41,40'), {}],
  ['newest first', lines('time_us;length', '41000;40', '25000;700', '9000;60', '0;1500'), {}],
  [
    "Wireshark's CSV",
    lines(
      '"No.","Time","Source","Length","Info"',
      PACKETS.map(([time, size], at) => `"${at + 1}","${time / 1e9}","192.0.2.1","${size}","a, ""b"""`),
    ),
    {},
  ],
])('a packet list of %s equals the capture', async (_, text, flags) => {
  expect((await read(text, { ...FLAGS, ...flags })).counts).toEqual(BYTES);
});

test('uneven times are packets, but whole ones need their unit', async () => {
  const times = [0, 1, 8, 9.5, 31, 32.2, 47, 47.1, 60, 95];
  const list = await read(lines(times.map((time) => `${time / 1000}\t100`)), { slot: 50 });
  expect(list).toMatchObject({ counts: [8, 2], codes: ['read-as-packets'] });
  const bare = await read(lines(times.map((time) => time / 1000)), { slot: 50 });
  expect(bare).toMatchObject({ counts: [8, 2], codes: ['read-as-packets'] });
  const whole = lines(0, 3, 3, 14);
  await expect(read(whole, { slot: 10, values: 'packet-times' })).rejects.toThrow('--time-format');
  expect((await read(whole, { slot: 10, values: 'packet-times', timeFormat: 'ms' })).counts).toEqual([3, 1]);
});
