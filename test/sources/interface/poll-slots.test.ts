import { expect, test } from 'vitest';
import { countersIn } from '../../../src/sources/interface/net-dev.js';
import { pollSlots } from '../../../src/sources/interface/poll-slots.js';
import { seededRandom } from '../../../src/numeric/random.js';

const START = 1_700_000_000_000;

/** Polls at `times` of a link that has received `bytesAt(time)`, and sent twice that. */
function watch(times, bytesAt) {
  const codes = [];
  const toRecords = pollSlots(['rx', 'tx'], 10, ({ code }) => codes.push(code));
  const polls = times.map((time) => {
    const bytes = BigInt(Math.round(bytesAt(time)));
    return { time: START + time, counters: [bytes, bytes / 100n, 2n * bytes, bytes / 50n] };
  });
  const records = [...toRecords(polls.slice(0, 50)), ...toRecords(polls.slice(50))];
  const bytes = (way) => records.filter(({ link }) => link === way).flatMap((record) => [...record.bytes]);
  return { records, received: bytes('rx'), sent: bytes('tx'), codes };
}

const ticks = (count) => Array.from({ length: count }, (_, at) => 10 * at);

test('late polls of steady traffic give steady slots', () => {
  const random = seededRandom(1);
  const { received, sent, codes } = watch(
    ticks(200).map((time) => time + 4.9 * random.uniform()),
    (time) => 1000 * time,
  );
  expect(received).toEqual(Array(198).fill(expect.closeTo(10_000, -1)));
  expect(sent).toEqual(Array(198).fill(expect.closeTo(20_000, -1)));
  expect(codes).toEqual([]);
});

test('a stall leaves missing slots, and a long one a hole', () => {
  expect(watch([0, 10, 20, 57, 60, 70], (time) => time).received).toEqual([10, 10, NaN, NaN, NaN, NaN, 10]);
  const { records, received } = watch([0, 10, 864e5 + 3, 864e5 + 10, 864e5 + 20], (time) => time);
  expect(received).toEqual([10, 10]);
  expect(records.at(-1).start).toBe(START + 864e5 + 10);
});

test('a driver that refreshes its counters twice a second is noticed, in the log and in the records', () => {
  const { codes, records } = watch(ticks(500), (time) => 1e6 * Math.floor(time / 500));
  expect(codes).toEqual(['coarse-counter']);
  expect(records.at(-1).warnings).toMatchObject([{ code: 'coarse-counter' }]);
});

test('an interface is found by its whole name', () => {
  const text = ' veth0: 9 9 0 0 0 0 0 0 9 9 0 0\n  eth0:18446744073709551615 2 0 0 0 0 0 0 3 4 0 0\n';
  expect(countersIn(text, 'eth0')).toEqual([2n ** 64n - 1n, 2n, 3n, 4n]);
  expect(countersIn(text, 'eth')).toBeNull();
});
