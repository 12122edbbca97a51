import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SlotWindow } from '../../src/pipeline/slot-window.js';
import { decodeBlock, encodeBlock } from '../../src/store/links/slot-block.js';

function blockOf(counts) {
  const window = new SlotWindow(256, 0);
  window.append(Float64Array.from(counts));
  return encodeBlock(window, 0);
}

// The largest number of each width marks a missing slot, so a count of that size needs the next width.
it.each([
  [258, 2, '0201ffff'],
  [65_534, 2, 'feffffff'],
  [65_535, 4, 'ffff0000ffffffff'],
  [2 ** 32 - 2, 4, 'feffffffffffffff'],
  [2 ** 32 - 1, 8, '0000e0ffffffef41'],
  [0.5, 8, '000000000000e03f'],
])('writes %d in %d bytes', (count, width, hex) => {
  const bytes = blockOf([count, NaN]);
  expect(bytes.length).toBe(256 * width);
  expect(bytes.toString('hex').slice(0, hex.length)).toBe(hex);
  expect(Array.from(decodeBlock(bytes).subarray(0, 3))).toEqual([count, NaN, NaN]);
});

it('reads back any counts exactly, with the slots not yet come as missing', () => {
  const kinds = [fc.nat(65_536), fc.maxSafeNat(), fc.double({ min: 0, max: 1e15, noNaN: true })];
  const lists = fc.oneof(...kinds.map((kind) => fc.array(fc.oneof(kind, fc.constant(NaN)), { maxLength: 256 })));
  const property = fc.property(lists, (counts) => {
    expect(Array.from(decodeBlock(blockOf(counts)))).toEqual([...counts, ...Array(256 - counts.length).fill(NaN)]);
  });
  fc.assert(property, { seed: 1 });
});

it.each([0, 5, 256, 768, 4096])('knows no block of %d bytes', (length) => {
  expect(decodeBlock(Buffer.alloc(length))).toBeNull();
});
