import { expect, test } from 'vitest';
import { read } from '../read.js';
import { block, EPOCH, pcap, pcapng } from './build.js';

const FLAGS = { slot: 100 };

/** Ethernet, IPv4 and UDP headers. */
function frame(id, { hops = 64, tagged = false } = {}) {
  const ip = Buffer.alloc(28);
  ip[0] = 0x45;
  ip.writeUInt16BE(id, 4);
  ip[8] = hops;
  return Buffer.concat([Buffer.alloc(12), Buffer.from(tagged ? '810000050800' : '0800', 'hex'), ip]);
}

/** 200 packets, 10 ms apart from the tenth second, each of which `change` makes into a list of packets. */
const steady = (change) => pcap(Array.from({ length: 200 }, (_, at) => change(1e10 + 1e7 * at, at)).flat());

test.each([
  [
    'every packet twice',
    (time, at) => [
      [time, 99, frame(at)],
      [time + 5000, 99, frame(at)],
    ],
    ['duplicate-packets'],
  ],
  [
    'a routed and tagged copy',
    (time, at) => [
      [time, 99, frame(at)],
      [time + 5e4, 103, frame(at, { hops: 63, tagged: true })],
    ],
    ['duplicate-packets'],
  ],
  [
    'pairs of packets',
    (time, at) => [
      [time, 99, frame(2 * at)],
      [time + 5000, 99, frame(2 * at + 1)],
    ],
    [],
  ],
  [
    "a generator's one packet",
    (time) => [
      [time, 99, frame(0)],
      [time + 5000, 99, frame(0)],
    ],
    [],
  ],
  ['a clock set back', (time, at) => [[time - (at > 120 ? 5e8 : 0), 99, frame(at)]], ['clock-jump']],
  ['one stray packet', (time, at) => [[time - (at === 120 ? 5e8 : 0), 99, frame(at)]], []],
  ['a clock set ahead', (time, at) => [[time + (at > 120 ? 6e10 : 0), 99, frame(at)]], ['clock-jump']],
  [
    'an outage in which packets were lost',
    (time, at) => [[time + (at > 120 ? 6e10 : 0), 99, frame(at > 120 ? at + 6000 : at)]],
    [],
  ],
  ['traffic that stops and starts', (time, at) => [[time + 1e10 * Math.floor(at / 40), 99, frame(at)]], []],
])('the warnings for %s', async (_, change, codes) => {
  expect((await read(steady(change), FLAGS)).codes).toEqual(codes);
});

test('packets from just before the first are counted', async () => {
  const early = (by) =>
    read(
      pcap([
        [1e9, 60],
        [1e9 - by, 60],
        [1.15e9, 60],
      ]),
      FLAGS,
    );
  expect(await early(1000)).toMatchObject({ counts: [2, 1], start: 1000 * EPOCH + 1000, codes: [] });
  expect(await early(1.5e8)).toMatchObject({ counts: [1, 0, 1, 1], start: 1000 * EPOCH + 800, codes: [] });
});

test('every interface with packets is listed, and --series picks one', async () => {
  const file = pcapng(
    [0, 1, 2, 2].map((port) => [0, 60, port]),
    { names: ['a', 'b', 'c', 'idle'] },
  );
  expect((await read(file, FLAGS)).warnings['several-interfaces']).toMatch(/"a", "b", "c"$/);
  expect(await read(file, { ...FLAGS, series: 'c' })).toMatchObject({ counts: [2], codes: [] });
});

/** An Ethernet frame with an IPv4 packet of this protocol, whose header `hex` follows. */
function carrying(protocol, hex, id) {
  const head = frame(id).subarray(0, 34);
  head[23] = protocol;
  return Buffer.concat([head, Buffer.from(hex, 'hex')]);
}

test.each([
  ['of 64 kB', 65_226, ['offloaded-packets']],
  ['of three segments', 66 + 3 * 1448, ['offloaded-packets']],
  ['that are jumbo frames', 9014, []],
])('packets %s', async (_, length, codes) => {
  const capture = steady((time, at) => [[time, length, carrying(6, `${'00'.repeat(12)}80`, at)]]);
  expect((await read(capture, FLAGS)).codes).toEqual(codes);
});

// The headers are those of draft-foschiano-erspan-03, after 34 bytes of Ethernet and IP.
test.each([
  ['ERSPAN I', 47, '000088be', 200 - 38],
  ['ERSPAN II', 47, `100088be${'00'.repeat(12)}`, 200 - 50],
  ['ERSPAN III', 47, `100022eb${'00'.repeat(16)}`, 200 - 54],
  ['ERSPAN III with a subheader', 47, `100022eb${'00'.repeat(15)}01`, 200 - 62],
  ['VXLAN', 17, '000012b5', 200],
])('packets mirrored in %s', async (name, protocol, hex, length) => {
  const capture = steady((time, at) => [[time, 200, carrying(protocol, hex, at)]]);
  const { counts, warnings } = await read(capture, { ...FLAGS, preferred: 'bytes' });
  expect(counts[0]).toBe(10 * length);
  expect(warnings.mirrored).toContain(name.split(' ')[0]);
});

test("a capture's own losses are named, from its last statistics", async () => {
  const statistics = (lost) => {
    const body = Buffer.alloc(24);
    body.writeUInt32LE(5 + 8 * 2 ** 16, 12);
    body.writeBigInt64LE(lost, 16);
    return block(true, 5, body);
  };
  const withLosses = (...counts) => read(Buffer.concat([pcapng([[0, 60]]), ...counts.map(statistics)]), FLAGS);
  expect((await withLosses(4n, 9n)).warnings['capture-loss']).toMatch(/dropped 9 packets and kept 1/);
  expect((await withLosses(0n, -1n)).codes).toEqual([]);
});
