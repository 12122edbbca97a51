/** What a port's polls show of the queue inside them, counted by load. */
import type { PortTraffic } from '../port/offered.js';
import type { Stretch } from '../port/port.js';
import { TUNING } from '../tuning.js';

const { pollsAtLevel, sparseHalvings, fewestPolls, halfLife } = TUNING.bursts;
const BINS = 16;
/** A fuller poll queues and drops whatever its bursts. */
const FULLEST = 0.97;
/** A queue stops within a packet or so of its limit. */
const AT_BUFFER = 0.98;
/** Levels are the buffer and so many halvings of it. */
const MOST_HALVINGS = 10;

/** Polls of like load at one capacity. Each poll counts by a weight that falls with its age. */
export interface Cell {
  load: number;
  capacity: number;
  /** Those whose drops are known, those that dropped, and how much. */
  counted: number;
  dropped: number;
  lost: number;
  /** Those whose depth is known, and of them the number that passed each level. */
  read: number;
  above: number[];
}

export interface Evidence {
  /** A watermark is the largest queue of a poll, and a backlog the queue at one moment. */
  depths: 'watermarks' | 'backlog' | null;
  /** From the buffer down. */
  levels: number[];
  cells: Cell[];
  /** How many polls dropped, and how many passed the lowest level. */
  polls: { dropped: number; queued: number };
}

export const NO_EVIDENCE: Evidence = { depths: null, levels: [], cells: [], polls: { dropped: 0, queued: 0 } };

/** Slot for slot. One that is not to be trusted is null. */
export type Polls = Pick<PortTraffic, 'offered' | 'lost' | 'backlog' | 'peakBacklog'>;

export interface Scope {
  buffer: number;
  horizon: number;
  /** A queue of up to this much is packets that met, and no burst. */
  shallowest: number;
}

/** How many times the buffer must be halved for this depth to pass it. */
function halvingsTo(depth: number, buffer: number): number {
  return depth >= AT_BUFFER * buffer ? 0 : Math.floor(Math.log2(buffer / depth)) + 1;
}

function levelsFor(depths: Float64Array | null, { buffer, shallowest }: Scope): number[] {
  const passing = new Float64Array(MOST_HALVINGS + 2);
  for (const depth of depths ?? []) if (depth > 0) passing[Math.min(halvingsTo(depth, buffer), MOST_HALVINGS + 1)]++;
  const deepest = depths ? Math.min(Math.max(Math.floor(Math.log2(buffer / shallowest)), 0), MOST_HALVINGS) : 0;
  let polls = 0;
  const passed = passing.subarray(0, deepest + 1).map((count) => (polls += count));
  // That a shallow level is seldom passed says little: real traffic is smoother at such spans than the model.
  const sparse = Math.min(deepest, passed[Math.min(deepest, sparseHalvings)] >= fewestPolls ? sparseHalvings : 1);
  const enough = passed.findIndex((count) => count >= pollsAtLevel);
  return Array.from({ length: 1 + (enough < 0 ? sparse : enough) }, (_, halvings) => buffer / 2 ** halvings);
}

/** From the polls of these `stretches`, each at its own capacity. */
export function gatherEvidence(polls: Polls, stretches: Stretch[], scope: Scope): Evidence {
  const { offered, lost, peakBacklog, backlog } = polls;
  const depths = peakBacklog ?? backlog;
  const levels = levelsFor(depths, scope);
  const seen = { dropped: 0, queued: 0 };
  const ageing = 2 ** (1 / (halfLife * scope.horizon));
  const cells = stretches.flatMap(({ from, to, capacity }) => {
    const most = FULLEST * capacity;
    let [low, high] = [Infinity, 0];
    for (let slot = from; slot < to; slot++) {
      if (!(offered[slot] > 0 && offered[slot] < most)) continue;
      low = Math.min(low, offered[slot]);
      high = Math.max(high, offered[slot]);
    }
    const bins = Array.from({ length: BINS }, () => ({
      load: 0,
      capacity,
      counted: 0,
      dropped: 0,
      lost: 0,
      read: 0,
      weight: 0,
      above: levels.map(() => 0),
    }));
    for (let slot = to - 1, weight = ageing ** (to - offered.length); slot >= from; slot--, weight /= ageing) {
      if (!(offered[slot] > 0 && offered[slot] < most)) continue;
      const bin = bins[Math.min(Math.floor((BINS * (offered[slot] - low)) / (high - low)) || 0, BINS - 1)];
      const amount = lost ? lost[slot] : NaN;
      bin.weight += weight;
      bin.load += weight * offered[slot];
      if (amount >= 0) bin.counted += weight;
      if (amount > 0) {
        bin.dropped += weight;
        bin.lost += weight * amount;
        seen.dropped++;
      }
      if (!depths || Number.isNaN(depths[slot])) continue;
      bin.read += weight;
      const first = peakBacklog && amount > 0 ? 0 : halvingsTo(depths[slot], scope.buffer);
      for (let level = first; level < levels.length; level++) bin.above[level] += weight;
      if (first < levels.length) seen.queued++;
    }
    return bins
      .filter(({ weight }) => weight > 0)
      .map(({ weight, ...cell }) => ({ ...cell, load: cell.load / weight }));
  });
  return { depths: peakBacklog ? 'watermarks' : backlog && 'backlog', levels, cells, polls: seen };
}
