/** Finds the discards that ignore load, as of control frames that a port filters. No queue dropped those. */
import { average, sum } from '../weighted.js';
import { exceeds } from './impossible.js';
import type { Line } from './port.js';

/** Slots are summed over this long, so that a frame every few seconds shows as a steady rate. */
const BLOCK_SECONDS = 60;
const FEWEST_BLOCKS = 16;
/** Spanning tree on a hundred VLANs sends 50 frames a second. Where the load never moves, far fewer are excused. */
const MOST_RATE = { shown: 50, presumed: 2 };
/** The busiest third of the blocks must carry this many times the quietest, to show that the discards do not follow. */
const LEAST_SWING = 1.2;
/** A port under this share of its capacity is all but idle. */
const QUIET = 0.01;
/** Fewer drops than this are a few stray packets. */
export const FEWEST_DROPS = 20;

interface Block {
  first: number;
  /** Per slot. */
  load: number;
  drops: number;
}

function blocksOf(drops: Float64Array, counts: Float64Array, length: number): Block[] {
  const blocks: Block[] = [];
  for (let first = 0; first < drops.length; first += length) {
    let [load, dropped, known] = [0, 0, 0];
    for (let slot = first; slot < Math.min(first + length, drops.length); slot++) {
      if (Number.isNaN(counts[slot] + drops[slot])) continue;
      load += counts[slot];
      dropped += drops[slot];
      known++;
    }
    if (known > 0) blocks.push({ first, load: load / known, drops: dropped / known });
  }
  return blocks;
}

const medianOf = (values: number[]): number => Float64Array.from(values).sort()[values.length >> 1];

/** The most that a steady source of so many frames a block puts in one block, by chance and by rounding. */
const allowance = (frames: number): number => frames + 4 * Math.sqrt(frames) + 1;

/** The discards a slot that go on whatever the load; 0 where there are none, or they rise with it. */
function steadyLevel(all: Block[], length: number, quiet: boolean, slotSeconds: number): number {
  if (2 * all.filter(({ drops }) => drops > 0).length <= all.length) return 0;
  const median = medianOf(all.map(({ drops }) => drops));
  const usual = all.filter(({ drops }) => drops * length <= allowance(median * length));
  if (median > MOST_RATE.shown * slotSeconds || usual.length < 0.75 * all.length) return 0;
  usual.sort((one, other) => one.load - other.load);
  const third = Math.ceil(usual.length / 3);
  const rise = (key: 'load' | 'drops'): number =>
    sum(usual.slice(-third).map((block) => block[key])) / sum(usual.slice(0, third).map((block) => block[key]));
  const level = average(usual.map(({ drops }) => drops));
  const ignoresLoad =
    rise('load') >= LEAST_SWING && usual.length >= FEWEST_BLOCKS / 2
      ? rise('drops') < Math.min(rise('load') ** (1 / 3), 1.5)
      : quiet && level <= MOST_RATE.presumed * slotSeconds;
  return ignoresLoad ? level : 0;
}

/** The `drops` that a queue can have made, and the rate of the others per second. */
export function withoutStrayDrops(
  drops: Float64Array | undefined,
  counts: Float64Array,
  { capacity, slotSeconds }: Line,
): { drops: Float64Array | null; strayRate: number } {
  if (!drops || !exceeds(drops, 0)) return { drops: drops ?? null, strayRate: 0 };
  const length = Math.ceil(Math.min(BLOCK_SECONDS / slotSeconds, drops.length / FEWEST_BLOCKS));
  const blocks = blocksOf(drops, counts, length);
  const quiet = average(blocks.map(({ load }) => load)) < QUIET * (capacity ?? Infinity);
  const few = drops.reduce((total, count) => total + (count || 0), 0) < FEWEST_DROPS;
  if (few && capacity !== null && !exceeds(counts, QUIET * capacity)) {
    return { drops: drops.map((count) => 0 * count), strayRate: 0 };
  }
  const level = steadyLevel(blocks, length, quiet, slotSeconds);
  if (level === 0) return { drops, strayRate: 0 };
  const queued = drops.map((count) => Math.max(count - level, 0));
  for (let first = 0; first < drops.length; first += length) {
    const end = Math.min(first + length, drops.length);
    let dropped = 0;
    for (let slot = first; slot < end; slot++) dropped += drops[slot] || 0;
    if (dropped <= allowance(level * length)) for (let slot = first; slot < end; slot++) queued[slot] *= 0;
  }
  return { drops: queued, strayRate: level / slotSeconds };
}
