// Small inputs that unpack, or spread, to gigabytes. Each is read in a process whose heap is capped.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.js';
import { pcap } from '../capture/build.js';
import { lines } from '../read.js';

const MB = 2 ** 20;
/** A gzip file may be several, one after another. */
const packed = (head, piece, times, tail = '') =>
  Buffer.concat([gzipSync(head), ...Array(times).fill(gzipSync(piece)), gzipSync(tail)]);
const filled = (head, item, megabytes, tail) => packed(head, item.repeat(MB / item.length), megabytes, tail);
const record = (slots, start = 0) => `{"link":"a","start":${start},"slotMs":10,"packets":[${Array(slots).fill(1)}]}\n`;
const times = (count, write) => Array.from({ length: count }, (_, at) => write(at));
/** Ten rows a second apart, and then ten that are each 4 million slots after the last. */
const LEAPS = times(20, (at) => (at < 10 ? at : 4e6 * (at - 9)));

const CASES = {
  objects: [filled('[', '{},', 30, '{}]'), /limit of 2000000 values/],
  nesting: [filled('', '[', 30), /nests deeper/],
  numbers: [filled('{"MetricDataResults":[{"Label":"a","Values":[],"Timestamps":[', '1,', 30, '1]}]}'), /values/],
  faults: [filled('{"about":"","meta":{"start":0,"step":1,"legend":[]},"data":[', '{},', 2, '1]}'), /at "data.0"/],
  product: [
    JSON.stringify({ meta: { start: 0, step: 1, legend: times(9000, String) }, data: times(9000, () => []) }),
    /9000 series/,
  ],
  keys: [`{"data":{"result":[{"metric":{${times(3000, (at) => `"k${at}":1`)}},"values":[]}]}}`, /2000 keys/],
  'empty lines': [
    packed('{"link":"a","start":0,"slotMs":10,"packets":1}', `${' '.repeat(MB)}\n`, 300),
    /200 times its size/,
  ],
  repeats: [packed('', record(262_144), 1000), /limit of \d+ slots/],
  'a few repeats': [packed('', record(262_144), 3), /^262144 slots/],
  'sparse records': [LEAPS.map((at) => record(1, 10 * at)).join(''), /limit of/],
  'sparse rows': [
    lines(
      'time,ifHCOutOctets,ifHighSpeed',
      LEAPS.map((at) => `${17e8 + at},${at},1`),
    ),
    /nearly all empty/,
  ],
  'sparse packets': [pcap(LEAPS.map((at) => [1e7 * at, 60])), /nearly all empty/],
  'a long flow': [lines('start,end,from,to,bytes', '1700000000,2600000000,::1,::2,5'), /nearly all empty/],
  'an open quote': [packed('a,b\n1,"2\n', `${'x'.repeat(3 * MB)}\n`, 99, '"\n'), /no row holds a number/],
  series: [lines(times(30_000, (at) => `gw.port${at}.bytes 1 1700000000`)), /limit of 20000 series/],
};

const READ = `import { readInput } from '${new URL('../../../dist/cli/input.js', import.meta.url)}';
for (const file of process.argv.slice(1))
  console.log(await readInput(file, {}, null).then(({ counts }) => counts.length + ' slots', (error) => error.message));`;

test('each gets an answer or a refusal within a heap of 256 MB', async () => {
  const folder = scratchFolder();
  for (const [name, [content]] of Object.entries(CASES)) writeFileSync(`${folder}/${name}`, content);
  const flags = ['--max-old-space-size=256', '--input-type=module', '-e', READ, ...Object.keys(CASES)];
  const { stdout } = await promisify(execFile)(process.execPath, flags, { cwd: folder });
  expect(stdout.trim().split('\n')).toEqual(Object.values(CASES).map(([, answer]) => expect.stringMatching(answer)));
});
