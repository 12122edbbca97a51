import { InputError } from '../../units/input-error.js';
import { FILE_LIMITS } from '../files/source.js';
import { FRAMING } from '../port-facts.js';
import type { Frame } from './ip-header.js';

/** Takes a packet's time, in whole seconds and the rest, its length on the wire, its framing, and what was captured of it. */
export type OnPacket = (seconds: number, nanoseconds: number, length: number, overhead?: number, frame?: Frame) => void;

/** A capture is a row of pieces, each of which tells its own size near its start. */
export interface CaptureFormat {
  /** How many bytes `sizeOf` needs. */
  prefix: number;
  sizeOf(view: DataView, at: number): number;
  read(view: DataView, at: number, size: number): void;
  /** Called after the last piece. */
  finish?(): void;
}

/** By link type (IETF draft-ietf-opsawg-pcaplinktype). Raw and cooked packets are taken to travel on Ethernet. */
export const LINK_OVERHEAD: Partial<Record<number, number>> = {
  // BSD's two loopbacks.
  0: 0,
  108: 0,
  1: FRAMING.ethernetFrames,
  // Raw IP, IPv4 and IPv6.
  101: FRAMING.ipBytes,
  228: FRAMING.ipBytes,
  229: FRAMING.ipBytes,
  // Linux's cooked captures count a header of their own, of 16 or 20 bytes, before the IP packet.
  113: FRAMING.ipBytes - 16,
  276: FRAMING.ipBytes - 20,
};

export function checkSize(what: string, size: number): number {
  if (size <= FILE_LIMITS.block) return size;
  throw new InputError(`${what} claims ${size} bytes, past the limit of ${FILE_LIMITS.block}; the capture is damaged`);
}
