import { InputError } from '../../units/input-error.js';
import { listNames } from '../files/choose.js';
import type { ReadOptions } from '../files/source.js';
import { type CaptureFormat, checkSize, LINK_OVERHEAD, type OnPacket } from './format.js';

export const SECTION = 0x0a0d0d0a;
const BYTE_ORDER = 0x1a2b3c4d;
const [INTERFACE, OLD_PACKET, SIMPLE_PACKET, PACKET] = [1, 2, 3, 6];
const [NAME, RESOLUTION, OFFSET] = [2, 9, 14];
const LEAST_SIZE: Partial<Record<number, number>> = {
  [INTERFACE]: 20,
  [OLD_PACKET]: 32,
  [SIMPLE_PACKET]: 16,
  [PACKET]: 32,
};
const MOST_INTERFACES = 4096;

interface Port {
  name: string;
  ticksPerSecond: bigint;
  offsetSeconds: number;
  linkType: number;
}

function damaged(what: string): InputError {
  return new InputError(`${what}; the capture is damaged`);
}

function readPort(view: DataView, from: number, end: number, little: boolean, name: string): Port {
  const port = { name, linkType: view.getUint16(from - 8, little), ticksPerSecond: 1_000_000n, offsetSeconds: 0 };
  for (let at = from; at + 4 <= end;) {
    const [code, length, value] = [view.getUint16(at, little), view.getUint16(at + 2, little), at + 4];
    if (value + length > end) throw damaged('an option runs past its block');
    if (code === NAME) {
      port.name = Buffer.from(view.buffer, view.byteOffset + value, length)
        .toString()
        .replaceAll('\0', '');
    } else if (code === RESOLUTION && length === 1) {
      const power = view.getUint8(value);
      port.ticksPerSecond = power < 128 ? 10n ** BigInt(power) : 2n ** BigInt(power - 128);
    } else if (code === OFFSET && length === 8) port.offsetSeconds = Number(view.getBigInt64(value, little));
    at = value + 4 * Math.ceil(length / 4);
  }
  return port;
}

/** pcapng (IETF draft-ietf-opsawg-pcapng). Its interfaces add up, unless `--series` or `--column` names one. */
export function pcapngFormat({ series, column = series, live, warn }: ReadOptions, onPacket: OnPacket): CaptureFormat {
  let little = true;
  let ports: Port[] = [];
  const heard = new Set<string>();
  let last: [seconds: number, nanoseconds: number] | null = null;
  /** The lengths of packets with no time that wait for the first packet with one. */
  const untimed: number[] = [];

  function warnOfSeveral(names: string[]): void {
    if (column === undefined)
      warn('several-interfaces', `the interfaces were added up; --column takes one of ${listNames(names)}`);
  }

  function isWanted(id: number): boolean {
    if (id >= ports.length) throw damaged(`a packet is on interface ${id}, which is not described`);
    const { name } = ports[id];
    // A pipe may never end, so it cannot wait to see which interfaces have packets.
    if (!heard.has(name) && heard.add(name).size === 2 && live) warnOfSeveral(ports.map((port) => port.name));
    return column === undefined || column === name;
  }

  function readPacket(view: DataView, at: number, size: number, id: number): void {
    if (!isWanted(id)) return;
    const { ticksPerSecond, offsetSeconds, linkType, name } = ports[id];
    const ticks = (BigInt(view.getUint32(at + 12, little)) << 32n) | BigInt(view.getUint32(at + 16, little));
    const nanoseconds = Number(ticks % ticksPerSecond) * (1e9 / Number(ticksPerSecond));
    last = [Number(ticks / ticksPerSecond) + offsetSeconds, nanoseconds];
    while (untimed.length > 0) onPacket(...last, untimed.pop() ?? 0);
    const end = Math.min(at + 28 + view.getUint32(at + 20, little), at + size - 4);
    // Linux gives its loopback the link type of Ethernet.
    const overhead = name === 'lo' ? 0 : LINK_OVERHEAD[linkType];
    onPacket(...last, view.getUint32(at + 24, little), overhead, { view, from: at + 28, end, linkType, port: id });
  }

  function readSimplePacket(length: number): void {
    if (!isWanted(0)) return;
    warn('untimed-packet', 'a packet has no time, and was counted with its neighbour');
    if (last) onPacket(...last, length);
    else if (untimed.push(length) > 1000) throw new InputError('the packets of this capture have no times');
  }

  return {
    prefix: 12,
    sizeOf(view, at) {
      if (view.getUint32(at) === SECTION) {
        little = view.getUint32(at + 8, true) === BYTE_ORDER;
        if (view.getUint32(at + 8, little) !== BYTE_ORDER) throw damaged('a section has no byte-order mark');
      }
      const size = checkSize('a block', view.getUint32(at + 4, little));
      const least = LEAST_SIZE[view.getUint32(at, little)] ?? 12;
      if (size < least || size % 4 !== 0) throw damaged(`a block claims ${size} bytes`);
      return size;
    },
    read(view, at, size) {
      if (view.getUint32(at + size - 4, little) !== size) throw damaged('the two lengths of a block differ');
      const type = view.getUint32(at, little);
      if (type === PACKET) readPacket(view, at, size, view.getUint32(at + 8, little));
      else if (type === OLD_PACKET) readPacket(view, at, size, view.getUint16(at + 8, little));
      else if (type === SIMPLE_PACKET) readSimplePacket(view.getUint32(at + 8, little));
      else if (type === SECTION) ports = [];
      else if (type === INTERFACE) {
        if (ports.length === MOST_INTERFACES) throw damaged(`a section has over ${MOST_INTERFACES} interfaces`);
        ports.push(readPort(view, at + 16, at + size - 4, little, `interface ${ports.length}`));
      }
    },
    finish() {
      if (untimed.length > 0) throw new InputError('the packets of this capture have no times');
      if (heard.size > 1 && !live) warnOfSeveral([...heard]);
      if (last || heard.size === 0) return;
      throw new InputError(`--column must be the name of an interface with packets: ${listNames([...heard])}`);
    },
  };
}
