import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SlotWindow } from '../../src/pipeline/window/slot-window.js';
import { decodeBlock, encodeBlock } from '../../src/store/links/slot-block.js';

function blockOf(counts) {
  const window = new SlotWindow(256, 0);
  window.append(Float64Array.from(counts));
  return encodeBlock(window, 0);
}

// The largest number of each width marks a missing slot, so a count of that size needs the next width.
it.each([
  [254, '01fffe'],
  [255, '02ffffff00'],
  [65_534, '02fffffeff'],
  [65_535, '04ffffffffffff0000'],
  [2 ** 32 - 2, '04fffffffffeffffff'],
  [2 ** 32 - 1, '08000000000000f87f0000e0ffffffef41'],
  [0.5, '08000000000000f87f000000000000e03f'],
])('writes a missing slot and %d as %s', (count, hex) => {
  const bytes = blockOf([NaN, count, NaN]);
  expect(bytes.toString('hex')).toBe(hex);
  expect(Array.from(decodeBlock(bytes).subarray(0, 3))).toEqual([NaN, count, NaN]);
});

it.each([
  [258, '0201', 'ffff'],
  [65_535, 'ffff0000', 'ffffffff'],
  [0.5, '000000000000e03f', '000000000000f87f'],
])('reads %d from a block of format version 1', (count, hex, missing) => {
  expect(Array.from(decodeBlock(Buffer.from(hex + missing.repeat(255), 'hex')))).toEqual([
    count,
    ...Array(255).fill(NaN),
  ]);
});

it('reads back any counts exactly, with the slots not yet come as missing', () => {
  const kinds = [fc.nat(256), fc.nat(65_536), fc.nat(), fc.maxSafeNat(), fc.double({ min: 0, max: 1e15, noNaN: true })];
  const lists = fc.oneof(...kinds.map((kind) => fc.array(fc.oneof(kind, fc.constant(NaN)), { maxLength: 256 })));
  const property = fc.property(lists, (counts) => {
    expect(Array.from(decodeBlock(blockOf(counts)))).toEqual([...counts, ...Array(256 - counts.length).fill(NaN)]);
  });
  fc.assert(property, { seed: 1 });
});

it.each(['', '00', '03000000', '0200', '01'.repeat(258)])('knows no block %s', (hex) => {
  expect(decodeBlock(Buffer.from(hex, 'hex'))).toBeNull();
});
