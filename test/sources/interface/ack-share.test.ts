import { expect, test } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { ackShareWatcher } from '../../../src/sources/interface/ack-share.js';

/** A minute of 100 ms slots. `slotOf` gives a slot's packets sent and received. */
function shareOf(slotOf, receivedSize = 66) {
  const random = seededRandom(1);
  const slots = Array.from({ length: 600 }, (_, slot) => slotOf(100 * random.uniform() ** 2, slot));
  const record = (way, size) => ({
    slotMs: 100,
    packets: Float64Array.from(slots, (counts) => counts[way]),
    bytes: Float64Array.from(slots, (counts) => size * counts[way]),
  });
  return ackShareWatcher()(record(1, receivedSize), record(0, 1500));
}

test('TCP is told by its ACKs, though they come for every packet or every second one', () => {
  expect(shareOf((tcp, slot) => [tcp, slot % 20 < 4 ? tcp : tcp / 2])).toBe(0.98);
});

test('bursts that nothing answers are not TCP', () => {
  // The bursts are a fifth of the packets: 80 in every tenth slot, beside a mean of 33.
  const share = shareOf((tcp, slot) => [tcp + (slot % 20 < 2 ? 80 : 0), tcp / 2]);
  expect(share).toBeGreaterThan(0.75);
  expect(share).toBeLessThan(0.9);
});

test('a minority of TCP is told among bursts that are several times as large', () => {
  // TCP is 33 of 113 packets a slot, and explains under a twentieth of their variance.
  const share = shareOf((tcp, slot) => [tcp + (slot % 20 < 4 ? 400 : 0), tcp / 2]);
  expect(share).toBeGreaterThan(0.25);
  expect(share).toBeLessThan(0.45);
});

test.each([
  ['nothing comes back', (sent) => [sent, 0]],
  ['small packets come at a pace of their own', (sent, slot) => [sent, 10 + (slot % 7)]],
  ["a stream's reports come back", (sent) => [sent, sent / 30]],
  ['data comes back', (sent) => [sent, sent / 2], 700],
])('no share is stated where %s', (_, slotOf, size?) => {
  expect(shareOf(slotOf, size)).toBeUndefined();
});
