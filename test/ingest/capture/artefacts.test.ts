import { expect, test } from 'vitest';
import { read } from '../read.js';
import { EPOCH, pcap, pcapng } from './build.js';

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
