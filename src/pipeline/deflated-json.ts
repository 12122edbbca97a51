import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** The values are about 10 KB, and zlib clears its window and its table for each. */
const QUICKEST = { level: 1, windowBits: 13, memLevel: 5 };

/** JSON as raw deflate. */
export function deflateJson(value: unknown): Buffer {
  return deflateRawSync(JSON.stringify(value), QUICKEST);
}

export function inflateJson(bytes: Uint8Array): unknown {
  return JSON.parse(inflateRawSync(bytes).toString());
}
