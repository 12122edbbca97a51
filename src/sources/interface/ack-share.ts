/**
 * The share of an interface's sent traffic that is TCP, told from the acknowledgements that come back through it. This
 * works on a router too, whose own TCP counters know nothing of what it forwards.
 */
import { TUNING } from '../../forecast/tuning.js';
import { sum } from '../../forecast/weighted.js';
import { slotCount, type SlotRecord } from '../../ingest/slot-record.js';

/** Packets and bytes, sent or dropped and received, over a time that is long beside most round trips. */
interface Block {
  slots: number;
  sent: number;
  sentBytes: number;
  acks: number;
  ackBytes: number;
}

const BLOCK_MS = 100;
const BLOCKS = { fewest: 50, most: 600 };
/** An ACK with all its options is under this, and the data that it answers several times as large. */
const LARGEST_ACK = 120;
const LEAST_SIZE_RATIO = 4;
/** ACKs for each packet. Fewer could be a media stream's reports, and a receiver's usual rate swings this much. */
const ACK_RATE = { least: 0.1, most: 1.5, swing: 1.5, quantile: 0.75 };
/**
 * Below these, what comes in does not answer what goes out. Bursts that nothing answers weaken the correlation, so a
 * share too small to excuse any loss need only be beyond chance. A share that was stated is `kept` on less.
 */
const LEAST_CORRELATION = { ofMost: 0.5, ofPart: 0.25, standardErrors: 4, kept: 0.7 };
const FEWEST_PACKETS = 500;
/** The share is an estimate, so it is never all, and moves only by steps. */
const SHARE = { most: 0.98, step: 0.05 };

const total = (blocks: Block[], of: (block: Block) => number): number => sum(blocks.map(of));

/** About their middle. Equal values share one. */
function ranksOf(values: number[]): number[] {
  const places = new Map<number, { first: number; last: number }>();
  values
    .toSorted((one, other) => one - other)
    .forEach((value, place) => places.set(value, { first: places.get(value)?.first ?? place, last: place }));
  return values.map((value) => {
    const { first = 0, last = 0 } = places.get(value) ?? {};
    return (first + last + 1 - values.length) / 2;
  });
}

/** Spearman's, which a few large bursts cannot decide. */
function correlation(blocks: Block[]): number {
  const [sent, acks] = (['sent', 'acks'] as const).map((key) => ranksOf(blocks.map((block) => block[key])));
  const product = (one: number[], other: number[]): number => sum(one.map((rank, at) => rank * other[at]));
  return product(sent, acks) / Math.sqrt(product(sent, sent) * product(acks, acks));
}

/**
 * The ACKs for each packet in the blocks that are most purely TCP: an upper quantile by traffic or, where most of that
 * comes in bursts that nothing answers, the median by ACKs.
 */
function ackRate(blocks: Block[]): number {
  const busy = blocks
    .filter((block) => block.sent > 0)
    .sort((one, other) => one.acks / one.sent - other.acks / other.sent);
  const quantile = (by: 'sent' | 'acks', share: number): number => {
    let left = share * total(busy, (block) => block[by]);
    const found = busy.find((block) => (left -= block[by]) <= 0);
    return found ? found.acks / found.sent : 0;
  };
  return Math.max(quantile('sent', ACK_RATE.quantile), quantile('acks', 1 / 2));
}

/** Undefined where the ACKs do not tell: they may take another way back, or be lost among other traffic. */
function shareOf(blocks: Block[], stated: boolean): number | undefined {
  const [sent, sentBytes, acks, ackBytes] = (['sent', 'sentBytes', 'acks', 'ackBytes'] as const).map((key) =>
    total(blocks, (block) => block[key]),
  );
  const areAcks = ackBytes / acks <= Math.min(LARGEST_ACK, sentBytes / sent / LEAST_SIZE_RATIO);
  if (blocks.length < BLOCKS.fewest || sent < FEWEST_PACKETS || !areAcks) return undefined;
  const rate = ackRate(blocks);
  if (rate < ACK_RATE.least || rate > ACK_RATE.most) return undefined;
  const answered = (block: Block): number => Math.min(1, (ACK_RATE.swing * block.acks) / rate / block.sent);
  const share = total(blocks, (block) => block.sent && block.sentBytes * answered(block)) / sentBytes;
  const { ofMost, ofPart, standardErrors, kept } = LEAST_CORRELATION;
  const least = share >= TUNING.elastic.tcp.most ? ofMost : Math.max(ofPart, standardErrors / Math.sqrt(blocks.length));
  return correlation(blocks) >= (stated ? kept * least : least) ? share : undefined;
}

/** Takes the two directions' records of one time, in order, and gives the share of about the last minute. */
export function ackShareWatcher(): (received: SlotRecord, sent: SlotRecord) => number | undefined {
  const blocks: Block[] = [];
  const empty = (): Block => ({ slots: 0, sent: 0, sentBytes: 0, acks: 0, ackBytes: 0 });
  let [open, stated]: [Block, number | undefined] = [empty(), undefined];
  return (received, sent) => {
    for (let slot = 0; slot < slotCount(sent); slot++) {
      const counts = [sent.packets, sent.bytes, received.packets, received.bytes].map(
        (column) => column?.[slot] ?? NaN,
      );
      if (counts.some(Number.isNaN)) continue;
      const offered = counts[0] + (sent.drops?.[slot] || 0);
      open.sent += offered;
      open.sentBytes += counts[0] && (counts[1] * offered) / counts[0];
      open.acks += counts[2];
      open.ackBytes += counts[3];
      if (++open.slots * sent.slotMs < BLOCK_MS) continue;
      if (blocks.push(open) > BLOCKS.most) blocks.shift();
      open = empty();
    }
    const share = shareOf(blocks, stated !== undefined);
    if (share === undefined) stated = undefined;
    else if (stated === undefined || Math.abs(share - stated) > SHARE.step)
      stated = Math.min(Math.floor(100 * share) / 100, SHARE.most);
    return stated;
  };
}
