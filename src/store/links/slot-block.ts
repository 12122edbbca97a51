/**
 * A block is 256 slots, little-endian, in the narrowest form that holds them exactly: whole numbers of 1, 2 or 4 bytes, of
 * which the largest marks a slot that was not measured, or doubles, with NaN. Its first byte is that width, and the slots
 * after its last measured one are left out.
 *
 * In format version 1 a block has all its slots, in 2, 4 or 8 bytes, and no first byte. No later block has such a length.
 */
import { RECORD_LIMITS } from '../../ingest/slot-record.js';
import type { SlotWindow } from '../../pipeline/window/slot-window.js';

export const BLOCK_SLOTS = 256;

const WIDTHS = [1, 2, 4, 8];
const scratch = new Float64Array(BLOCK_SLOTS);

const missingIn = (width: number): number => 256 ** width - 1;

function widthFor(counts: Float64Array, slots: number): number {
  let most = 0;
  for (let slot = 0; slot < slots; slot++) {
    const count = counts[slot];
    if (count > Math.floor(count)) return 8;
    if (count > most) most = count;
  }
  return most < 0xff ? 1 : most < 0xffff ? 2 : most < 0xffff_ffff ? 4 : 8;
}

/** Block number `block` of the window. */
export function encodeBlock(window: SlotWindow, block: number): Buffer {
  const counts = window.counts(block * BLOCK_SLOTS, scratch);
  let slots = BLOCK_SLOTS;
  while (slots > 0 && Number.isNaN(counts[slots - 1])) slots--;
  const width = widthFor(counts, slots);
  const bytes = Buffer.allocUnsafe(1 + width * slots);
  bytes[0] = width;
  if (width === 8) {
    for (let slot = 0; slot < slots; slot++) bytes.writeDoubleLE(counts[slot], 1 + 8 * slot);
    return bytes;
  }
  for (let byte = 0; byte < width; byte++) {
    for (let slot = 0; slot < slots; slot++)
      bytes[1 + width * slot + byte] = counts[slot] >= 0 ? counts[slot] >> (8 * byte) : 0xff;
  }
  return bytes;
}

function readCount(view: DataView, width: number, slot: number): number {
  if (width === 1) return view.getUint8(slot);
  if (width === 2) return view.getUint16(2 * slot, true);
  return width === 4 ? view.getUint32(4 * slot, true) : view.getFloat64(8 * slot, true);
}

/** Fills `counts` with the block's slots. Null where the bytes are no block. */
export function decodeBlock(bytes: Buffer, counts = new Float64Array(BLOCK_SLOTS)): Float64Array | null {
  const isVersion1 = WIDTHS.slice(1).includes(bytes.length / BLOCK_SLOTS);
  const [width, first] = isVersion1 ? [bytes.length / BLOCK_SLOTS, 0] : [bytes[0], 1];
  const slots = (bytes.length - first) / width;
  if (!WIDTHS.includes(width) || !Number.isInteger(slots) || slots > BLOCK_SLOTS) return null;
  const view = new DataView(bytes.buffer, bytes.byteOffset + first, bytes.length - first);
  const missing = width === 8 ? NaN : missingIn(width);
  for (let slot = 0; slot < slots; slot++) {
    const count = readCount(view, width, slot);
    if (count < 0 || count > RECORD_LIMITS.count) return null;
    counts[slot] = count === missing ? NaN : count;
  }
  return counts.fill(NaN, slots);
}
