/**
 * A block is 256 slots, little-endian, in the narrowest of three forms that holds them exactly: whole numbers of 2 or 4
 * bytes, of which the largest marks a slot that was not measured, or doubles, with NaN. Its length tells which.
 */
import type { SlotWindow } from '../../pipeline/slot-window.js';

export const BLOCK_SLOTS = 256;

const MISSING_16 = 0xffff;
const MISSING_32 = 0xffff_ffff;
const scratch = new Float64Array(BLOCK_SLOTS);

function widthFor(counts: Float64Array): number {
  let most = 0;
  for (let slot = 0; slot < BLOCK_SLOTS; slot++) {
    const count = counts[slot];
    if (count > Math.floor(count)) return 8;
    if (count > most) most = count;
  }
  return most < MISSING_16 ? 2 : most < MISSING_32 ? 4 : 8;
}

/** Block number `block` of the window. */
export function encodeBlock(window: SlotWindow, block: number): Buffer {
  const counts = window.counts(block * BLOCK_SLOTS, scratch);
  const width = widthFor(counts);
  const bytes = Buffer.allocUnsafe(width * BLOCK_SLOTS);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let slot = 0; slot < BLOCK_SLOTS; slot++) {
    const count = counts[slot];
    if (width === 2) view.setUint16(2 * slot, count >= 0 ? count : MISSING_16, true);
    else if (width === 4) view.setUint32(4 * slot, count >= 0 ? count : MISSING_32, true);
    else view.setFloat64(8 * slot, count, true);
  }
  return bytes;
}

/** Null where no block has this length. */
export function decodeBlock(bytes: Buffer): Float64Array | null {
  const width = bytes.length / BLOCK_SLOTS;
  if (width === 8) return scratch.map((_, slot) => bytes.readDoubleLE(8 * slot));
  if (width !== 2 && width !== 4) return null;
  return scratch.map((_, slot) => {
    const count = bytes.readUIntLE(width * slot, width);
    return count === (width === 2 ? MISSING_16 : MISSING_32) ? NaN : count;
  });
}
