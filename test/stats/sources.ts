/** Series with known statistics, written apart from the models in src/. */
import { exactFgn } from '../support/exact-fgn.js';

export const WINDOW = 8192;

export function fromSlots(length, countAt) {
  return new Float64Array(length).map((_, slot) => countAt(slot));
}

export function white(random, length = WINDOW) {
  return fromSlots(length, random.normal);
}

/** Mean 0, variance 1. */
export function ar1(decay, random, length = WINDOW) {
  let value = random.normal();
  return fromSlots(length, () => (value = decay * value + Math.sqrt(1 - decay ** 2) * random.normal()));
}

export function mmpp(rates, leaving, random, length = WINDOW) {
  let state = random.uniform() < leaving[0] / (leaving[0] + leaving[1]) ? 1 : 0;
  return fromSlots(length, () => {
    if (random.uniform() < leaving[state]) state = 1 - state;
    return random.poisson(rates[state]);
  });
}

/** Poisson counts at a rate that is fGn. */
export function poissonFgn(hurst, mean, deviation, random) {
  return exactFgn(hurst, WINDOW, random).map((value) => random.poisson(Math.max(mean + deviation * value, 0)));
}

/** Poisson packets from Poisson sessions of Pareto length, after a warm-up of 8 windows. H is (3 − shape) / 2. */
export function sessions(shape, shortest, packetRate, random) {
  const changes = new Float64Array(WINDOW + 1);
  for (let time = -8 * WINDOW; time < WINDOW; time += 2 * random.exponential()) {
    const end = time + shortest * random.uniform() ** (-1 / shape);
    changes[Math.max(Math.ceil(time), 0)]++;
    changes[Math.min(Math.max(Math.ceil(end), 0), WINDOW)]--;
  }
  let active = 0;
  return fromSlots(WINDOW, (slot) => random.poisson(packetRate * (active += changes[slot])));
}

/** Groups of 12 frames, IBBPBBPBBPBB, on top of fGn. */
export function video(hurst, random, length = WINDOW) {
  const frame = (slot) => (slot % 12 === 0 ? 9 : slot % 3 === 0 ? 5 : 1);
  return exactFgn(hurst, length, random).map((value, slot) => 10 + value + frame(slot));
}

/** Loses runs of `run` slots, each with this probability. */
export function lose(counts, probability, random, run = 1) {
  let lost = false;
  return counts.map((count, slot) => {
    if (slot % run === 0) lost = random.uniform() < probability;
    return lost ? NaN : count;
  });
}

export function shifted(counts, size, share) {
  return counts.map((count, slot) => count + (slot >= share * counts.length ? size : 0));
}

export function tilted(counts, rise) {
  return counts.map((count, slot) => count + (rise * slot) / counts.length);
}

export function average(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function codes(sample) {
  return sample.warnings.map(({ code }) => code);
}
