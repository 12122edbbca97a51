import { InputError } from '../../units/input-error.js';
import { listNames } from '../files/choose.js';
import { type Block, type ReadOptions, refuseColumns } from '../files/source.js';
import { FRAMING } from '../port-facts.js';
import { dscpClasses } from './dscp.js';
import type { OnPacket } from './format.js';
import { MirrorWatcher } from './mirror.js';
import { PacketSlots } from './packet-slots.js';
import { pcapFormat } from './pcap.js';
import { pcapngFormat, SECTION } from './pcapng.js';

const DEFAULT_SLOT_MS = 10;

export function isCapture(opening: Buffer): boolean {
  return opening.length >= 4 && (opening.readUInt32BE() === SECTION || pcapFormat(opening, () => undefined) !== null);
}

/** Counts a pcap or pcapng stream into slots, by length on the wire. It holds one chunk or one packet at a time. */
export async function* readCapture(
  chunks: AsyncIterable<Buffer>,
  opening: Buffer,
  options: ReadOptions,
): AsyncGenerator<Block> {
  refuseColumns(options, 'a capture holds only the packets that were sent');
  const { slot = DEFAULT_SLOT_MS } = options;
  if (options.slot === undefined) {
    options.warn('slot-assumed', `there is no --slot, so the packets were counted in slots of ${slot} ms`);
  }
  const split = dscpClasses(options);
  const slots = new PacketSlots({ ...options, slot }, { dated: true, sized: true }, split);
  const classes = split ? `, split by DSCP into ${listNames(split.names)}` : '';
  options.describe?.(`a capture, each packet by its length on the wire${classes}`);
  const mirror = new MirrorWatcher(options.warn);
  let packets = 0;
  const place = (): string => `packet ${packets}`;
  const onPacket: OnPacket = (seconds, nanoseconds, length, overhead, frame) => {
    packets++;
    const inner = frame && mirror.unwrap(frame);
    const framing = inner ? FRAMING.ethernetFrames : overhead;
    if (framing !== undefined) slots.overhead = Math.max(framing, slots.overhead ?? 0);
    slots.add(
      seconds,
      nanoseconds,
      inner ? Math.max(length - (inner.from - frame.from), 0) : length,
      place,
      inner ?? frame,
    );
  };
  const format = pcapFormat(opening, onPacket) ?? pcapngFormat(options, onPacket);
  let held: Buffer[] = [];
  let [heldBytes, needed, position] = [0, format.prefix, 0];

  for await (const chunk of chunks) {
    held.push(chunk);
    heldBytes += chunk.length;
    if (heldBytes < needed) continue;
    const bytes = Buffer.concat(held);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    try {
      for (; ; at += needed) {
        needed = at + format.prefix > bytes.length ? format.prefix : format.sizeOf(view, at);
        if (at + needed > bytes.length) break;
        format.read(view, at, needed);
      }
    } catch (error) {
      throw error instanceof InputError ? new InputError(`byte ${position + at}: ${error.message}`) : error;
    }
    [held, heldBytes, position] = [[bytes.subarray(at)], bytes.length - at, position + at];
    yield* slots.take(false);
  }
  format.finish?.();
  mirror.finish();
  if (packets === 0) throw new InputError('the capture holds no packets');
  if (heldBytes > 0)
    options.warn('truncated', `the capture is truncated after packet ${packets}; it was read up to there`);
  yield* slots.take(true);
}
