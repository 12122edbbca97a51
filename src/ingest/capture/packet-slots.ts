import { asColumns, type ClassCounters } from '../../forecast/classes/columns.js';
import { InputError } from '../../units/input-error.js';
import { type Block, BLOCK_SLOTS, checkGap, checkSparse, type ReadOptions } from '../files/source.js';
import { addToSlot, type Grid, newGrid, openFrom, takeSlots } from '../slots/grid.js';
import { newTcpTally, tallyTcp, TCP, tcpFacts } from '../tcp-share.js';
import { ClockWatcher } from './clock-jumps.js';
import type { DscpClasses } from './dscp.js';
import { DuplicateWatcher } from './duplicates.js';
import { dscpOf, type Frame, sequenceOf, transportOf } from './ip-header.js';
import { OffloadWatcher } from './offload.js';

/** How far out of order a packet may be, by its own time. A live pipe is kept waiting less. */
const LATENESS_MS = { file: 10_000, live: 250 };
/** How long before the first packet another may be. */
const EARLINESS_MS = 1000;
/** Of a pipe, for its share of TCP. */
const PACKETS_REMEMBERED = 1_000_000;

/** Counts packets and their bytes into slots, on a grid that starts at the first packet. */
export class PacketSlots {
  /** The framing that the packets' lengths leave out, where that is known. */
  overhead: number | undefined;
  private readonly slotMs: number;
  private readonly packets = newGrid(0, 1);
  private readonly bytes = newGrid(0, 1);
  private origin: { seconds: number; nanoseconds: number } | null = null;
  private newest = -1;
  private taken = false;
  private readonly duplicates: DuplicateWatcher;
  private readonly offload: OffloadWatcher;
  private readonly tcp = newTcpTally();
  /** Each class's packets and bytes. */
  private readonly classes: [Grid, Grid][];
  /** By interface, since those of one capture are written in turns. */
  private readonly clocks: (ClockWatcher | undefined)[] = [];

  /** `dated` is false where times count from an unknown moment, and `sized` where packets have no length. */
  constructor(
    private readonly options: ReadOptions,
    private readonly has: { dated: boolean; sized: boolean },
    private readonly split: DscpClasses | null = null,
  ) {
    if (options.slot === undefined) throw new InputError('packets need a slot to be counted in, such as --slot 10ms');
    this.slotMs = options.slot;
    this.duplicates = new DuplicateWatcher(options.warn);
    this.offload = new OffloadWatcher(options.warn);
    this.classes = (split?.names ?? []).map(() => [newGrid(0, 1), newGrid(0, 1)]);
  }

  /** The time comes in two parts, because a double cannot hold epoch nanoseconds. */
  add(seconds: number, nanoseconds: number, length: number, place: () => string, frame?: Frame): void {
    this.origin ??= { seconds, nanoseconds };
    const elapsed = (seconds - this.origin.seconds) * 1e9 + (nanoseconds - this.origin.nanoseconds);
    // Half a nanosecond keeps a packet on a slot's edge from being rounded into the slot before.
    const position = (elapsed + 0.5) / (this.slotMs * 1e6);
    // A packet just before the first is not worth a slot that would be all but empty.
    const slot = position > -1 ? Math.max(0, Math.floor(position)) : Math.floor(position);
    checkGap(Math.abs(slot - this.newest), this.slotMs, place);
    const clock = (this.clocks[frame?.port ?? 0] ??= new ClockWatcher(this.options.warn));
    clock.add(elapsed / 1e9, frame ? sequenceOf(frame) : NaN, place);
    if (frame) this.duplicates.add(elapsed / 1e9, frame);
    // A loopback, which has no framing, does carry such packets.
    if (this.overhead !== 0) this.offload.add(length, frame);
    if (slot < this.packets.first && !this.taken && elapsed >= -1e6 * EARLINESS_MS) {
      for (const grid of [this.packets, this.bytes, ...this.classes.flat()]) openFrom(grid, slot);
    }
    if (slot > this.newest) {
      checkSparse((slot - this.packets.first) * (1 + this.classes.length));
      this.newest = slot;
    }
    if (!addToSlot(this.packets, slot, 1)) {
      this.options.warn('late-packet', `${place()} is too far out of order, and was left out`);
      return;
    }
    addToSlot(this.bytes, slot, length);
    if (frame) this.classify(slot, length, frame);
  }

  private classify(slot: number, length: number, frame: Frame): void {
    const protocol = transportOf(frame)?.protocol;
    tallyTcp(
      this.tcp,
      length,
      protocol === undefined ? undefined : protocol === TCP,
      this.options.live ? PACKETS_REMEMBERED : Infinity,
    );
    if (!this.split) return;
    const [packets, bytes] = this.classes[this.split.classOf[dscpOf(frame)] ?? this.split.rest];
    addToSlot(packets, slot, 1);
    addToSlot(bytes, slot, length);
  }

  /** The slots that no later packet can change; at the `end` of the input, all, the last and partial one too. */
  *take(end: boolean): Generator<Block> {
    if (end) this.duplicates.judge();
    if (end) for (const clock of this.clocks) clock?.finish();
    const lateness = Math.ceil(LATENESS_MS[this.options.live ? 'live' : 'file'] / this.slotMs);
    const until = this.newest + (end ? 1 : -lateness);
    while (this.origin && this.packets.first < until) {
      this.taken = true;
      const start = this.origin.seconds * 1e3 + this.origin.nanoseconds / 1e6 + this.packets.first * this.slotMs;
      const next = Math.min(until, this.packets.first + BLOCK_SLOTS);
      const [packets, bytes] = [takeSlots(this.packets, next, 'zero'), takeSlots(this.bytes, next, 'zero')];
      const { dated, sized } = this.has;
      const port = { counted: 'sent' as const, overhead: this.overhead, ...tcpFacts(this.tcp) };
      const classes = (this.split?.names ?? []).map((name, at): [string, ClassCounters] => {
        const [packets, bytes] = this.classes[at].map((grid) => takeSlots(grid, next, 'zero'));
        return [name, { packets, bytes }];
      });
      yield {
        link: null,
        start: dated ? start : null,
        slotMs: this.slotMs,
        packets,
        bytes: sized ? bytes : undefined,
        ...asColumns(classes),
        port,
      };
    }
  }
}
