import type { ReadOptions } from '../files/source.js';
import { TCP } from '../tcp-share.js';
import { type Frame, transportOf } from './ip-header.js';

/** The largest jumbo frame, with its headers. */
const LARGEST_FRAME = 9300;
const LARGEST_PLAIN = 1600;
/** TCP's usual segments at an MTU of 1,500, over IPv4 and IPv6, with and without timestamps. */
const SEGMENTS = [1460, 1448, 1440, 1428];

const FEWEST = 3;

/** Under the size of a jumbo frame, an offloaded packet shows in holding a whole number of segments. */
function holdsSegments(length: number, frame: Frame): boolean {
  const { protocol, at } = transportOf(frame) ?? { at: frame.end };
  if (protocol !== TCP || at + 13 > frame.end) return false;
  const payload = length - (at - frame.from) - 4 * (frame.view.getUint8(at + 12) >> 4);
  return SEGMENTS.some((segment) => payload % segment === 0);
}

/** Notices packets that the host's card had yet to cut up, or had already joined. */
export class OffloadWatcher {
  private large = 0;
  private offloaded = 0;
  private warned = false;

  constructor(private readonly warn: ReadOptions['warn']) {}

  add(length: number, frame: Frame | undefined): void {
    if (this.warned || !(length > LARGEST_PLAIN)) return;
    this.large++;
    if (length > LARGEST_FRAME || (frame && holdsSegments(length, frame))) this.offloaded++;
    if (this.offloaded < Math.max(FEWEST, this.large / 4)) return;
    this.warned = true;
    this.warn(
      'offloaded-packets',
      `a packet of ${length} B, like others, is several on the wire: the host offloads them (TSO, GSO or GRO). The ` +
        'packets counted are too few, and their bursts too sharp. Read the bytes, or turn offload off with ethtool',
    );
  }
}
