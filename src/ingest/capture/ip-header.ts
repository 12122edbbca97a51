/** The little that is read of a packet's contents: enough to tell a copy, and whether a sender's numbering runs on. */

/** A packet's captured bytes, within a buffer that is only lent. */
export interface Frame {
  view: DataView;
  from: number;
  end: number;
  linkType: number;
  /** Which interface of the capture it is on. */
  port: number;
}

/** By link type: where the IP packet begins. */
const IP_OFFSET: Partial<Record<number, number>> = { 0: 4, 108: 4, 1: 14, 101: 0, 228: 0, 229: 0, 113: 16, 276: 20 };
const VLAN_TAGS = [0x8100, 0x88a8];
const HASHED_BYTES = 96;

/** Where the frame's IPv4 or IPv6 header begins, or -1 if it has none or too little of it was captured. */
function ipStart({ view, from, end, linkType }: Frame): number {
  let at = from + (IP_OFFSET[linkType] ?? Infinity);
  while (linkType === 1 && at <= end && VLAN_TAGS.includes(view.getUint16(at - 2))) at += 4;
  if (at + 20 > end) return -1;
  const version = view.getUint8(at) >> 4;
  return version === 4 || (version === 6 && at + 48 <= end) ? at : -1;
}

/** The FNV-1a hash of the start of the IP packet, less the fields that a router changes; null if it is not IP. */
export function fingerprint(frame: Frame): number | null {
  const { view, end } = frame;
  const start = ipStart(frame);
  if (start < 0) return null;
  const changing = view.getUint8(start) >> 4 === 4 ? [8, 10, 11] : [7];
  let hash = 0x811c9dc5;
  for (let at = 0; at < Math.min(HASHED_BYTES, end - start); at++) {
    if (!changing.includes(at)) hash = Math.imul(hash ^ view.getUint8(start + at), 0x01000193);
  }
  return hash;
}

/** An IPv4 packet's source address and identifier, as source × 2^16 + identifier; NaN for any other. */
export function sequenceOf(frame: Frame): number {
  const at = ipStart(frame);
  if (at < 0 || frame.view.getUint8(at) >> 4 !== 4) return NaN;
  return frame.view.getUint32(at + 12) * 2 ** 16 + frame.view.getUint16(at + 4);
}

/** The protocol within a frame's IP packet, and where its header begins; null if it is not IP, or a later fragment. */
export function transportOf(frame: Frame): { protocol?: number; at: number } | null {
  const [{ view }, start] = [frame, ipStart(frame)];
  if (start < 0) return null;
  const first = view.getUint8(start);
  if (first >> 4 === 6) return { protocol: view.getUint8(start + 6), at: start + 40 };
  return view.getUint16(start + 6) & 0x1fff
    ? null
    : { protocol: view.getUint8(start + 9), at: start + 4 * (first & 15) };
}

/** The code point of a frame's IP packet; -1 if it has none. */
export function dscpOf(frame: Frame): number {
  const start = ipStart(frame);
  if (start < 0) return -1;
  const word = frame.view.getUint16(start);
  return (word >> (word >> 12 === 6 ? 6 : 2)) & 63;
}
