/**
 * Answers from the solved tails, with the newest slots taken exactly. Those slots make the sharpest bends and steps of
 * the tail, which a curve through a few levels would round off.
 */
import type { Chain } from './chain.js';
import { expectation, shareAbove } from './counts.js';
import { areaBeyond, type Curve, heightAt } from './curve.js';

/** Multiplications for one buffer, which decide how many slots of whole counts are followed. */
const WORK = 3e4;
const MOST_SLOTS = 12;
const ROUGH_SLOTS = 3;

export function meanFrom({ phases, stationary }: Chain, capacity: number, curves: Curve[]): number {
  return phases.reduce((sum, counts, phase) => {
    const beyond = areaBeyond(curves[phase]);
    const after = (value: number): number => Math.max(value - capacity, 0) + beyond(Math.max(capacity - value, 0));
    return sum + stationary[phase] * expectation(counts, after);
  }, 0);
}

export function tailFrom(chain: Chain, capacity: number, curves: Curve[], buffer: number): number {
  const { phases, least, most } = chain;
  const values = phases.reduce((sum, counts) => sum + counts.values.length + (chain.backward ? phases.length : 0), 0);
  const slots = chain.rough
    ? ROUGH_SLOTS
    : Math.min(Math.floor(Math.sqrt((2 * WORK) / (values * (most - least + 1)))), MOST_SLOTS);
  const tail =
    chain.whole && slots > 1
      ? afterSlots(chain, capacity, curves, buffer, slots)
      : afterOneSlot(chain, curves, buffer + capacity);
  return Math.min(tail, 1);
}

function afterOneSlot({ phases, stationary }: Chain, curves: Curve[], room: number): number {
  let sum = 0;
  phases.forEach((counts, phase) => {
    for (let index = 0; index < counts.values.length; index++) {
      const over = shareAbove(counts, index, room);
      const earlier = over < 1 ? heightAt(curves[phase], Math.max(room - counts.values[index], 0)) : 0;
      sum += stationary[phase] * counts.probabilities[index] * (over + (1 - over) * earlier);
    }
  });
  return sum;
}

/** Goes back in time with the distribution, by phase, of the arrivals so far above the least possible. */
function afterSlots(chain: Chain, capacity: number, curves: Curve[], buffer: number, slots: number): number {
  const { phases, least, most } = chain;
  let totals = chain.stationary.map((share) => [share]);
  let tail = 0;
  for (let slot = 1; slot <= slots; slot++) {
    if (slot > 1) totals = slotEarlier(chain, totals);
    const room = buffer + slot * (capacity - least);
    const length = Math.min(Math.floor(room), slot * (most - least)) + 1;
    totals = totals.map((before, phase) => {
      const { values, probabilities } = phases[phase];
      const after = Array<number>(length).fill(0);
      let overflow = 0;
      for (let index = 0; index < values.length; index++) {
        const rise = (values[index] - least) | 0;
        const probability = probabilities[index];
        let total = 0;
        for (; total < before.length && total + rise < length; total++)
          after[total + rise] += probability * before[total];
        for (; total < before.length; total++) overflow += probability * before[total];
      }
      tail += overflow;
      return after;
    });
  }
  const room = buffer + slots * (capacity - least);
  totals.forEach((shares, phase) =>
    shares.forEach((share, total) => (tail += share * heightAt(curves[phase], room - total))),
  );
  return tail;
}

function slotEarlier({ backward }: Chain, totals: number[][]): number[][] {
  if (!backward) return [...totals.slice(1), totals[0]];
  return totals.map((shares, earlier) => {
    const mixed = Array<number>(shares.length).fill(0);
    for (let phase = 0; phase < totals.length; phase++) {
      for (let total = 0; total < mixed.length; total++)
        mixed[total] += backward[phase][earlier] * totals[phase][total];
    }
    return mixed;
  });
}
