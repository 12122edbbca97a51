import { InputError } from '../../units/input-error.js';
import { listNames } from '../files/choose.js';
import type { ReadOptions } from '../files/source.js';
import { type CaptureFormat, checkSize, LINK_OVERHEAD, type OnPacket } from './format.js';

export const SECTION = 0x0a0d0d0a;
const BYTE_ORDER = 0x1a2b3c4d;
const [INTERFACE, OLD_PACKET, SIMPLE_PACKET, STATISTICS, PACKET] = [1, 2, 3, 5, 6];
const [NAME, RESOLUTION, OFFSET] = [2, 9, 14];
/** The options that count what the capture lost: before a packet, and in all at the interface and in the system. */
const [DROPS_BEFORE, INTERFACE_DROPS, SYSTEM_DROPS] = [4, 5, 7];
const LEAST_SIZE: Partial<Record<number, number>> = {
  [INTERFACE]: 20,
  [OLD_PACKET]: 32,
  [SIMPLE_PACKET]: 16,
  [STATISTICS]: 24,
  [PACKET]: 32,
};
const MOST_INTERFACES = 4096;

interface Port {
  name: string;
  ticksPerSecond: bigint;
  offsetSeconds: number;
  linkType: number;
  /** The packets that its statistics say the capture lost. */
  lost: number;
}

function damaged(what: string): InputError {
  return new InputError(`${what}; the capture is damaged`);
}

function* optionsIn(
  view: DataView,
  from: number,
  end: number,
  little: boolean,
): Generator<[code: number, at: number, length: number]> {
  for (let at = from; at + 4 <= end;) {
    const [code, length] = [view.getUint16(at, little), view.getUint16(at + 2, little)];
    if (at + 4 + length > end) throw damaged('an option runs past its block');
    yield [code, at + 4, length];
    at += 4 + 4 * Math.ceil(length / 4);
  }
}

/** The sum of the options with these codes. A writer that does not know a count gives all ones. */
function countIn(view: DataView, from: number, end: number, little: boolean, codes: number[]): number {
  let total = 0;
  for (const [code, at, length] of optionsIn(view, from, end, little)) {
    if (codes.includes(code) && length === 8) total += Math.max(0, Number(view.getBigInt64(at, little)));
  }
  return total;
}

function readPort(view: DataView, from: number, end: number, little: boolean, name: string): Port {
  const port = {
    name,
    linkType: view.getUint16(from - 8, little),
    ticksPerSecond: 1_000_000n,
    offsetSeconds: 0,
    lost: 0,
  };
  for (const [code, value, length] of optionsIn(view, from, end, little)) {
    if (code === NAME) {
      port.name = Buffer.from(view.buffer, view.byteOffset + value, Math.min(length, 256))
        .toString()
        .replaceAll('\0', '');
    } else if (code === RESOLUTION && length === 1) {
      const power = view.getUint8(value);
      port.ticksPerSecond = power < 128 ? 10n ** BigInt(power) : 2n ** BigInt(power - 128);
    } else if (code === OFFSET && length === 8) port.offsetSeconds = Number(view.getBigInt64(value, little));
  }
  return port;
}

/** pcapng (IETF draft-ietf-opsawg-pcapng). Its interfaces add up, unless `--series` or `--column` names one. */
export function pcapngFormat({ series, column = series, live, warn }: ReadOptions, onPacket: OnPacket): CaptureFormat {
  let little = true;
  let ports: Port[] = [];
  const heard = new Set<string>();
  const packets = { kept: 0, lostBefore: 0, lostInAll: 0 };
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
    if (heard.size > MOST_INTERFACES) throw damaged(`there are over ${MOST_INTERFACES} interfaces`);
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
    const options = at + 28 + 4 * Math.ceil((end - at - 28) / 4);
    if (options < at + size - 4) packets.lostBefore += countIn(view, options, at + size - 4, little, [DROPS_BEFORE]);
    packets.kept++;
    // Linux gives its loopback the link type of Ethernet.
    const overhead = name === 'lo' ? 0 : LINK_OVERHEAD[linkType];
    onPacket(...last, view.getUint32(at + 24, little), overhead, { view, from: at + 28, end, linkType, port: id });
  }

  /** An interface's statistics count from the capture's start. */
  function readStatistics(view: DataView, at: number, size: number): void {
    const port = ports.at(view.getUint32(at + 8, little));
    if (!port || (column !== undefined && column !== port.name)) return;
    const lost = countIn(view, at + 20, at + size - 4, little, [INTERFACE_DROPS, SYSTEM_DROPS]);
    packets.lostInAll += Math.max(lost - port.lost, 0);
    port.lost = Math.max(lost, port.lost);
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
      else if (type === STATISTICS) readStatistics(view, at, size);
      else if (type === SECTION) ports = [];
      else if (type === INTERFACE) {
        if (ports.length === MOST_INTERFACES) throw damaged(`a section has over ${MOST_INTERFACES} interfaces`);
        ports.push(readPort(view, at + 16, at + size - 4, little, `interface ${ports.length}`));
      }
    },
    finish() {
      if (untimed.length > 0) throw new InputError('the packets of this capture have no times');
      const lost = Math.max(packets.lostBefore, packets.lostInAll);
      if (lost > 0) {
        warn(
          'capture-loss',
          `the capture itself dropped ${lost} packets and kept ${packets.kept}, so the traffic is too low, most of all ` +
            'in its bursts; capture with a larger buffer (-B) and a shorter snap length (-s)',
        );
      }
      if (heard.size > 1 && !live) warnOfSeveral([...heard]);
      if (last || heard.size === 0) return;
      throw new InputError(`--column must be the name of an interface with packets: ${listNames([...heard])}`);
    },
  };
}
