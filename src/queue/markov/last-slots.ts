/**
 * Answers from the solved tails, with the newest slots taken exactly. Those slots make the sharpest bends and steps of
 * the tail, which a curve through a few levels would round off.
 */
import { workspace } from '../../numeric/workspace.js';
import type { Chain } from './chain.js';
import { expectation, shareAbove } from './counts.js';
import { areaBeyond, type Curve, heightAt } from './curve.js';

const MOST_SLOTS = 12;
const ROUGH_SLOTS = 3;

export function meanFrom({ phases, stationary }: Chain, capacity: number, curves: Curve[]): number {
  return phases.reduce((sum, counts, phase) => {
    const beyond = areaBeyond(curves[phase]);
    const after = (value: number): number => Math.max(value - capacity, 0) + beyond(Math.max(capacity - value, 0));
    return sum + stationary[phase] * expectation(counts, after);
  }, 0);
}

/** It follows as many slots as `work` multiplications allow. */
export function tailFrom(chain: Chain, capacity: number, curves: Curve[], buffer: number, work: number): number {
  const { phases, least, most } = chain;
  const values = phases.reduce((sum, counts) => sum + counts.values.length + (chain.backward ? phases.length : 0), 0);
  const slots = chain.rough
    ? ROUGH_SLOTS
    : Math.min(Math.floor(Math.sqrt((2 * work) / (values * (most - least + 1)))), MOST_SLOTS);
  const tail =
    chain.whole && slots > 1
      ? afterSlots(chain, capacity, curves, buffer, slots)
      : afterOneSlot(chain, curves, buffer + capacity);
  return Math.min(tail, 1);
}

function afterOneSlot({ phases, stationary }: Chain, curves: Curve[], room: number): number {
  let sum = 0;
  for (let phase = 0; phase < phases.length; phase++) {
    const counts = phases[phase];
    for (let index = 0; index < counts.values.length; index++) {
      const over = shareAbove(counts, index, room);
      const earlier = over < 1 ? heightAt(curves[phase], Math.max(room - counts.values[index], 0)) : 0;
      sum += stationary[phase] * counts.probabilities[index] * (over + (1 - over) * earlier);
    }
  }
  return sum;
}

/** Two tables of shares, a row for each phase, that every answer reuses. */
const tables = [workspace(), workspace()];

/** Goes back in time with the distribution, by phase, of the arrivals so far above the least possible. */
function afterSlots(chain: Chain, capacity: number, curves: Curve[], buffer: number, slots: number): number {
  const { phases, least, most } = chain;
  const lengthAt = (slot: number): number =>
    Math.min(Math.floor(buffer + slot * (capacity - least)), slot * (most - least)) + 1;
  const width = lengthAt(slots) | 0;
  const [before, after] = tables.map((space) => space(width * phases.length));
  chain.stationary.forEach((share, phase) => (before[phase * width] = share));
  let tail = 0;
  for (let slot = 1, known = 1; slot <= slots; slot++) {
    if (slot > 1) slotEarlier(chain, after, before, width, known);
    const length = lengthAt(slot) | 0;
    after.fill(0);
    for (let phase = 0, row = 0; phase < phases.length; phase++, row += width) {
      const { values, probabilities } = phases[phase];
      // The share of the totals that this rise takes past the buffer, which grows with the rise.
      let beyond = 0;
      for (let index = 0, within = known; index < values.length; index++) {
        const rise = (values[index] - least) | 0;
        const probability = probabilities[index];
        while (within > 0 && within + rise > length) beyond += before[row + --within];
        for (let at = row; at < row + within; at++) after[at + rise] += probability * before[at];
        tail += probability * beyond;
      }
    }
    known = length;
  }
  const room = buffer + slots * (capacity - least);
  for (let phase = 0; phase < phases.length; phase++) {
    for (let total = 0; total < width; total++)
      tail += after[phase * width + total] * heightAt(curves[phase], room - total);
  }
  return tail;
}

/** Moves the first `length` shares of each row of `later` to the rows of the phases a slot earlier. */
function slotEarlier(
  { phases, backward }: Chain,
  later: Float64Array,
  earlier: Float64Array,
  width: number,
  length: number,
): void {
  const size = phases.length;
  for (let to = 0; to < size; to++) {
    for (let total = 0; total < length; total++) {
      let share = backward ? 0 : later[((to + 1) % size) * width + total];
      for (let from = 0; backward && from < size; from++) share += backward[from][to] * later[from * width + total];
      earlier[to * width + total] = share;
    }
  }
}
