import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../units/input-error.js';
import { cutRecord, splitRecord, slotCount, type SlotRecord } from '../slot-record.js';
import { lookAhead } from './look-ahead.js';
import { type Block, checkLength } from './source.js';

interface ReplayOptions {
  link?: string;
  /** In epoch milliseconds. */
  start?: number;
  /** How many times faster than real time; absent for no pacing. */
  speed?: number;
  /** The input may never end. */
  live: boolean;
}

const RECORD_SLOTS = 1000;
const PACED_RECORD_MS = 250;

function slotOf({ slotMs }: Block): number {
  if (slotMs === null) throw new InputError('there are no times to take the slot from; give one, such as --slot 10ms');
  return slotMs;
}

/** Reads up to now: all of a file, and of a pipe until it pauses or has slowed to about real time. */
async function readBacklog(blocks: AsyncIterable<Block>, live: boolean): Promise<[number, AsyncIterable<Block>]> {
  let [slots, counted, began] = [0, 0, NaN];
  const { all } = await lookAhead(blocks, (head, paused) => {
    if (head[0].start !== null) return true;
    began ||= performance.now();
    for (; counted < head.length; counted++) slots += slotCount(head[counted]);
    checkLength(slots);
    const waited = performance.now() - began;
    return live && (paused || (waited > 1000 && slots * slotOf(head[0]) < 4 * waited));
  });
  return [slots, all];
}

/** Names and dates the blocks. With no times and no `start` they end now, or start now when paced. */
async function* toRecords(blocks: AsyncIterable<Block>, options: ReplayOptions): AsyncGenerator<SlotRecord> {
  const endsNow = options.start === undefined && options.speed === undefined;
  const [backlog, all] = endsNow ? await readBacklog(blocks, options.live) : [0, blocks];
  let first: { link: string | null; own: number | null; start: number } | undefined;
  let slots = 0;
  for await (const block of all) {
    const slotMs = slotOf(block);
    const now = slotMs * (Math.floor(Date.now() / slotMs) - backlog);
    first ??= { link: block.link, own: block.start, start: options.start ?? block.start ?? now };
    const link = options.link ?? block.link;
    if (link === null) throw new InputError('the link needs a name, such as --link edge1/eth0');
    if (options.link !== undefined && block.link !== first.link) {
      throw new InputError('--link would merge several links; leave it out, or choose one with --column');
    }
    const start = block.start === null ? first.start + slots * slotMs : block.start + (first.start - Number(first.own));
    if (start < 0) throw new InputError('the slots would begin before 1970; give a --start');
    yield { ...block, link, start, slotMs };
    slots += slotCount(block);
  }
}

/** Blocks as batches of small records. When paced, each comes once its last slot would have ended. */
export async function* replay(blocks: AsyncIterable<Block>, options: ReplayOptions): AsyncGenerator<SlotRecord[]> {
  const { speed } = options;
  let began: { clock: number; start: number } | undefined;
  for await (const record of toRecords(blocks, options)) {
    if (speed === undefined) {
      yield cutRecord(record, RECORD_SLOTS).flatMap(splitRecord);
      continue;
    }
    began ??= { clock: performance.now(), start: record.start };
    const slots = Math.min(RECORD_SLOTS, Math.ceil((PACED_RECORD_MS * speed) / record.slotMs));
    for (const piece of cutRecord(record, slots)) {
      const due = began.clock + (piece.start + slotCount(piece) * piece.slotMs - began.start) / speed;
      // A timer holds at most 2^31 ms.
      while (performance.now() < due) await sleep(Math.min(due - performance.now(), 2 ** 30));
      yield [piece];
    }
  }
}
