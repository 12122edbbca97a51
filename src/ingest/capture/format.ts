import { InputError } from '../../units/input-error.js';
import { FILE_LIMITS } from '../files/source.js';

/** Takes a packet's time, in whole seconds and the rest, and its length on the wire. */
export type OnPacket = (seconds: number, nanoseconds: number, length: number) => void;

/** A capture is a row of pieces, each of which tells its own size near its start. */
export interface CaptureFormat {
  /** How many bytes `sizeOf` needs. */
  prefix: number;
  sizeOf(view: DataView, at: number): number;
  read(view: DataView, at: number, size: number): void;
  /** Called after the last piece. */
  finish?(): void;
}

export function checkSize(what: string, size: number): number {
  if (size <= FILE_LIMITS.block) return size;
  throw new InputError(`${what} claims ${size} bytes, past the limit of ${FILE_LIMITS.block}; the capture is damaged`);
}
