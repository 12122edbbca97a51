import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FILE_LIMITS } from '../../../src/ingest/files/source.js';
import { InputError } from '../../../src/units/input-error.js';
import { pcap, pcapng } from '../capture/build.js';
import { EXPORTS } from '../exports/samples.js';
import { lines, read } from '../read.js';
import { PROMETHEUS, RECORDS, RRDTOOL, TSHARK } from './samples.js';

const PACKETS = [
  [0, 1500],
  [9e8, 60],
  [25e8, 700],
];
const rows = (write) => Array.from({ length: 10 }, (_, at) => write(at));
const PIECES = [
  '\n',
  '\r',
  '"',
  ',',
  ';',
  '\t',
  ' ',
  '-',
  '.',
  ':',
  '#',
  'e99',
  '0',
  '99999',
  'NaN',
  '\0',
  '\xff\xff\xff\x7f',
];

/** Each edit replaces up to 12 bytes by one byte, or by a piece that means something to a parser. */
const edits = fc.array(
  fc.record({
    at: fc.noBias(fc.nat(9999)),
    length: fc.constantFrom(0, 1, 1, 1, 4, 12),
    bytes: fc.oneof(
      fc.noBias(fc.nat(255)).map((byte) => Buffer.of(byte)),
      fc.constantFrom(...PIECES).map((piece) => Buffer.from(piece, 'latin1')),
    ),
  }),
  { minLength: 1, maxLength: 4 },
);

function mutate(file, { at, length, bytes }) {
  const from = at % (file.length + 1);
  return Buffer.concat([file.subarray(0, from), bytes, file.subarray(from + length)]);
}

test.each([
  ['pcap', pcap(PACKETS), { slot: 60_000 }],
  ['pcapng', pcapng(PACKETS), { slot: 60_000 }],
  ['gzip', gzipSync(pcap(PACKETS)), { slot: 1000 }],
  ['counts', lines(5, 3, 'NaN', 8), {}],
  [
    'dated rates',
    lines(
      'Title',
      'Time;in',
      rows((at) => `1${at}.03.2024 10:00;"${at % 3},5 kB/s"`),
    ),
    { timezone: 'Europe/Paris' },
  ],
  [
    'counters',
    lines(
      'time packets bytes',
      rows((at) => `${1_700_000_000 + 300 * at} ${3 * at} ${900 * at}`),
    ),
    {},
  ],
  [
    'packet list',
    lines(
      'time,size',
      rows((at) => `0.${at * at},60`),
    ),
    { slot: 1000 },
  ],
  ['tshark', TSHARK, {}],
  ['rrdtool', RRDTOOL, { column: 'in' }],
  ['Prometheus', PROMETHEUS, { column: 'eth0' }],
  ['records', RECORDS, { column: 'a' }],
  ...EXPORTS.map(([name, sample, flags]) => [name, sample, flags, 25]),
])('damaged %s gives sound counts or a clear error', async (_, sample, flags, runs = 200) => {
  const property = fc.asyncProperty(edits, async (list) => {
    const result = await read(list.reduce(mutate, Buffer.from(sample)), flags).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^[^\n]{10,2000}$/);
    });
    if (!result) return;
    expect(result.counts.length).toBeLessThanOrEqual(FILE_LIMITS.slots);
    expect(result.counts.some((count) => count < 0 || count === Infinity)).toBe(false);
    expect([result.start ?? 0, result.slotMs ?? 0].every(Number.isFinite)).toBe(true);
  });
  // SEED and RUNS give a longer search by hand.
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? runs) });
});
