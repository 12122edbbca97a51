import { InputError } from '../../units/input-error.js';
import { type CaptureFormat, checkSize, LINK_OVERHEAD, type OnPacket } from './format.js';

const FILE_HEADER = 24;
/** By magic number: nanoseconds to a tick, and the size of a packet's header. The last is Kuznetzov's variant. */
const VARIANTS = new Map([
  [0xa1b2c3d4, { tick: 1000, header: 16 }],
  [0xa1b23c4d, { tick: 1, header: 16 }],
  [0xa1b2cd34, { tick: 1000, header: 24 }],
]);

/** The classic format (IETF draft-ietf-opsawg-pcap); null if `opening` is not its magic number. */
export function pcapFormat(opening: Buffer, onPacket: OnPacket): CaptureFormat | null {
  const little = VARIANTS.has(opening.readUInt32LE());
  const variant = VARIANTS.get(little ? opening.readUInt32LE() : opening.readUInt32BE());
  if (!variant) return null;
  let opened = false;
  let linkType = 0;
  return {
    prefix: 16,
    sizeOf: (view, at) =>
      opened ? variant.header + checkSize('a packet', view.getUint32(at + 8, little)) : FILE_HEADER,
    read(view, at, size) {
      if (opened) {
        const nanoseconds = view.getUint32(at + 4, little) * variant.tick;
        if (nanoseconds > 1e9) throw new InputError('a packet has an impossible time; the capture is damaged');
        const frame = { view, from: at + variant.header, end: at + size, linkType, port: 0 };
        onPacket(
          view.getUint32(at, little),
          nanoseconds,
          view.getUint32(at + 12, little),
          LINK_OVERHEAD[linkType],
          frame,
        );
      } else linkType = view.getUint32(at + 20, little) & 0xffff;
      opened = true;
    },
  };
}
