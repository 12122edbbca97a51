/** A mirror that sends its copies across a network wraps each in headers that the mirrored port never carried. */
import type { ReadOptions } from '../files/source.js';
import { type Frame, transportOf } from './ip-header.js';

const [GRE, UDP] = [47, 17];
/** By GRE's protocol type: the size of ERSPAN's own header, in versions II and III. */
const ERSPAN: Partial<Record<number, number>> = { 0x88be: 8, 0x22eb: 12 };
/** These also carry ordinary traffic, so their headers stay. */
const TUNNEL_PORTS: Partial<Record<number, string>> = { 4789: 'VXLAN', 6081: 'Geneve', 37008: 'TZSP' };
const NEARLY_ALL = 0.9;

/** The name of a frame's tunnel and, for ERSPAN, where the mirrored frame begins. */
function tunnelOf(frame: Frame): { name: string; inner?: number } | null {
  const { view, end } = frame;
  const { protocol, at } = transportOf(frame) ?? { at: end };
  if (at + 4 > end) return null;
  const type = view.getUint16(at + 2);
  if (protocol === UDP) return TUNNEL_PORTS[type] ? { name: TUNNEL_PORTS[type] } : null;
  if (protocol !== GRE) return null;
  const [flags, size] = [view.getUint8(at), ERSPAN[type]];
  if (size === undefined) return { name: 'GRE' };
  const header = at + 4 + 4 * [0x80, 0x20, 0x10].filter((flag) => flags & flag).length;
  // Version I has no sequence number and no header. Version III may have a second one.
  if (size === 8 && !(flags & 0x10)) return { name: 'ERSPAN', inner: header };
  const extended = size === 12 && header + size <= end && view.getUint8(header + 11) & 1;
  return { name: 'ERSPAN', inner: header + size + (extended ? 8 : 0) };
}

export class MirrorWatcher {
  private packets = 0;
  private readonly tunnelled = new Map<string, number>();

  constructor(private readonly warn: ReadOptions['warn']) {}

  /** The mirrored frame within this one, while nearly all are such; else null. */
  unwrap(frame: Frame): Frame | null {
    const tunnel = tunnelOf(frame);
    this.packets++;
    if (!tunnel) return null;
    const count = (this.tunnelled.get(tunnel.name) ?? 0) + 1;
    this.tunnelled.set(tunnel.name, count);
    // A few frames of the capturing host's own may come first.
    if (tunnel.inner === undefined || count < NEARLY_ALL * this.packets - 8) return null;
    return { ...frame, from: tunnel.inner, linkType: 1 };
  }

  finish(): void {
    const [name] = [...this.tunnelled].find(([, count]) => count >= NEARLY_ALL * this.packets) ?? [];
    if (name === 'ERSPAN')
      this.warn('mirrored', "the packets are a mirror's copies in ERSPAN, whose headers were taken off");
    else if (name)
      this.warn(
        'mirrored',
        `the packets are all in ${name}. If they are a mirror's copies, that tunnel's headers make the bytes too high`,
      );
  }
}
