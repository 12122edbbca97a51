// The blend against simply replaying the window. Both are scored by what the traffic did next, with a plain recursion.
import { expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { exactFgn } from '../support/exact-fgn.js';
import { simulateQueue } from '../support/simulate-queue.js';
import { bisectNeed, mean, SETTINGS, walk } from './links.js';

const [WINDOW, HORIZON, HORIZONS] = [2048, 512, 48];
const SLOTS = WINDOW + HORIZONS * HORIZON;
const FRAMES = [150, 40, 40, 70, 40, 40, 70, 40, 40, 70, 40, 40];

/** Each gives the rate of a slot's Poisson count, and is called for one slot after another. */
const RATES = {
  steady: () => () => 50,
  bursty: (random) => {
    let burst = false;
    return () => {
      if (random.uniform() < (burst ? 0.1 : 0.01)) burst = !burst;
      return burst ? 120 : 50;
    };
  },
  'long memory': (random) => {
    const noise = exactFgn(0.9, SLOTS, random);
    return (slot) => 50 * Math.exp(0.4 * noise[slot]);
  },
  'heavy-tailed sessions': (random) => {
    let ends = [];
    return (slot) => {
      if (random.uniform() < 0.2) ends.push(slot + 10 * random.uniform() ** (-1 / 1.3));
      ends = ends.filter((end) => end > slot);
      return 6 * ends.length;
    };
  },
  'video with scenes': (random) => {
    let scene = 1;
    return (slot) => {
      if (random.uniform() < 1 / 1500) scene = Math.exp(0.3 * random.normal());
      return scene * FRAMES[slot % FRAMES.length];
    };
  },
  'daily cycle': () => (slot) => 50 + 30 * Math.sin((2 * Math.PI * slot) / (20 * HORIZON)),
  'wandering level': (random) => {
    let log = 0;
    return () => 50 * Math.exp((log = 0.9998 * log + 0.006 * random.normal()));
  },
};

/** The relative entropy of the share that overflowed from the probability forecast. */
function tailLoss(share, forecast) {
  const probability = Math.min(Math.max(forecast, 1e-6), 1 - 1e-6);
  const term = (seen, said) => seen && seen * Math.log(seen / said);
  return term(share, probability) + term(1 - share, 1 - probability);
}

/** The blend's mean losses over replay's, and its share of horizons that needed more than the safe capacity. */
function score(makeRate, seed) {
  const random = seededRandom(seed);
  const rate = makeRate(random);
  const counts = Float64Array.from({ length: SLOTS }, (_, slot) => random.poisson(rate(slot)));
  const level = mean(counts);
  const settings = { ...SETTINGS, window: WINDOW, horizon: HORIZON, capacity: 1.3 * level, buffer: level };
  const overflow = (slots) => simulateQueue(slots, settings.capacity, [settings.buffer]).tail[0];
  const origins = walk(counts, settings).filter(({ slot }) => slot >= WINDOW && slot < SLOTS);
  const rows = origins.map(({ slot, assessment: { forecast } }) => {
    const [past, next] = [counts.subarray(slot - WINDOW, slot), counts.subarray(slot, slot + HORIZON)];
    const [replayed, needed] = [bisectNeed(past, settings), bisectNeed(next, settings)];
    const shortfall = (capacity) => Math.log(needed / capacity);
    const pinball = (capacity) => Math.max(0.9 * shortfall(capacity), -0.1 * shortfall(capacity));
    return {
      capacity: [forecast.requiredCapacity, replayed].map((capacity) => Math.abs(shortfall(capacity))),
      tail: [forecast.overflowProbability, overflow(past) + 0.5 / WINDOW].map((said) => tailLoss(overflow(next), said)),
      safe: [forecast.safeCapacity, replayed].map(pinball),
      missed: Number(needed > forecast.safeCapacity),
    };
  });
  // The offset keeps a link that never overflows from deciding a ratio.
  const total = (key, side) => mean(rows.map((row) => row[key][side])) + 1e-3;
  const [capacity, tail, safe] = ['capacity', 'tail', 'safe'].map((key) => total(key, 0) / total(key, 1));
  return { capacity, tail, safe, missed: mean(rows.map(({ missed }) => missed)) };
}

it('follows a codec, whose need stays at a cap or at a lower mode while its level wanders', () => {
  const codec = (random) => {
    let [cap, duty] = [4000, 1];
    return (slot) => {
      if (slot % (HORIZON / 2) === 0) duty = 0.4 + 0.6 * random.uniform();
      if (slot % (8 * HORIZON) === 0) cap = slot % (24 * HORIZON) === 16 * HORIZON ? 2800 : 4000;
      return slot % (HORIZON / 2) < (duty * HORIZON) / 2 ? cap : 0;
    };
  };
  const { capacity, safe, missed } = score(codec, 1);
  expect(capacity).toBeLessThan(0.55);
  expect(safe).toBeLessThan(0.85);
  expect(missed).toBeLessThan(0.1);
});

it('keeps its lead over replay on seven kinds of traffic, and its safe capacity holds nine times in ten', () => {
  const scores = Object.values(RATES).map(score);
  const overall = (key) => Math.exp(mean(scores.map((each) => Math.log(each[key]))));
  // The limits are 2% above what the blend reaches. Lower them when it gets better.
  expect(overall('capacity')).toBeLessThan(0.601);
  expect(overall('tail')).toBeLessThan(0.444);
  expect(overall('safe')).toBeLessThan(0.666);
  expect(Math.max(...scores.flatMap(({ capacity, tail }) => [capacity, tail]))).toBeLessThan(1.15);
  expect(mean(scores.map(({ missed }) => missed))).toBeLessThan(0.1);
});
