import { InputError } from '../../units/input-error.js';
import { type Block, BLOCK_SLOTS, checkGap, checkLength, type ReadOptions } from '../files/source.js';
import { addToSlot, newGrid, takeSlots } from '../slots/grid.js';

/** How far out of order a packet may be, by its own time. A live pipe is kept waiting less. */
const LATENESS_MS = { file: 10_000, live: 250 };

/** Counts packets and their bytes into slots, on a grid that starts at the first packet. */
export class PacketSlots {
  /** The framing that the packets' lengths leave out, where that is known. */
  overhead: number | undefined;
  private readonly slotMs: number;
  private readonly packets = newGrid(0, 1);
  private readonly bytes = newGrid(0, 1);
  private origin: { seconds: number; nanoseconds: number } | null = null;
  private newest = -1;

  /** `dated` is false where times count from an unknown moment, and `sized` where packets have no length. */
  constructor(
    private readonly options: ReadOptions,
    private readonly has: { dated: boolean; sized: boolean },
  ) {
    if (options.slot === undefined) throw new InputError('packets need a slot to be counted in, such as --slot 10ms');
    this.slotMs = options.slot;
  }

  /** The time comes in two parts, because a double cannot hold epoch nanoseconds. */
  add(seconds: number, nanoseconds: number, length: number, place: () => string): void {
    this.origin ??= { seconds, nanoseconds };
    const elapsed = (seconds - this.origin.seconds) * 1e9 + (nanoseconds - this.origin.nanoseconds);
    // Half a nanosecond keeps a packet on a slot's edge from being rounded into the slot before.
    const slot = Math.floor((elapsed + 0.5) / (this.slotMs * 1e6));
    checkGap(Math.abs(slot - this.newest), this.slotMs, place);
    if (slot > this.newest) {
      checkLength(slot - this.packets.first);
      this.newest = slot;
    }
    if (addToSlot(this.packets, slot, 1)) addToSlot(this.bytes, slot, length);
    else this.options.warn('late-packet', `${place()} is too far out of order, and was left out`);
  }

  /** The slots that no later packet can change; at the `end` of the input, all, the last and partial one too. */
  *take(end: boolean): Generator<Block> {
    const lateness = Math.ceil(LATENESS_MS[this.options.live ? 'live' : 'file'] / this.slotMs);
    const until = this.newest + (end ? 1 : -lateness);
    while (this.origin && this.packets.first < until) {
      const start = this.origin.seconds * 1e3 + this.origin.nanoseconds / 1e6 + this.packets.first * this.slotMs;
      const next = Math.min(until, this.packets.first + BLOCK_SLOTS);
      const [packets, bytes] = [takeSlots(this.packets, next, 'zero'), takeSlots(this.bytes, next, 'zero')];
      const { dated, sized } = this.has;
      const port = { counted: 'sent' as const, overhead: this.overhead };
      yield {
        link: null,
        start: dated ? start : null,
        slotMs: this.slotMs,
        packets,
        bytes: sized ? bytes : undefined,
        port,
      };
    }
  }
}
