import { expect, it } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { tailcastJson } from '../../support/cli.js';

const SLOTS = 8192;
const ONE_IN = 20;
/** A two-state source that changes state with this probability each slot. Half its packets are small. */
const [RATES, CHANGE, SIZES] = [[100, 160], 0.1, [100, 1500]];
const WEIGHTED_SIZE = (100 ** 2 + 1500 ** 2) / (100 + 1500);

function sampledTraffic(rates) {
  const random = seededRandom(7);
  const [packets, bytes] = [[], []];
  for (let slot = 0, state = 0; slot < SLOTS; slot++) {
    if (random.uniform() < CHANGE) state = 1 - state;
    const kept = SIZES.map(() => random.binomial(random.poisson(rates[state] / 2), 1 / ONE_IN));
    packets.push(ONE_IN * (kept[0] + kept[1]));
    bytes.push(ONE_IN * (kept[0] * SIZES[0] + kept[1] * SIZES[1]));
  }
  return { packets, bytes };
}

async function statsOf(counts, port, more = {}) {
  const record = { link: 'a', start: 0, slotMs: 100, ...counts, port, ...more };
  return (await tailcastJson(['analyze', '-'], { input: JSON.stringify(record) })).stats;
}

/** The closed form for the source before sampling: Poisson noise, and the rate's covariance 30² × 0.8^lag. */
function trueIdc(slots, meanSize, weightedSize) {
  let covariances = slots;
  for (let lag = 1; lag < slots; lag++) covariances += 2 * (slots - lag) * (1 - 2 * CHANGE) ** lag;
  return weightedSize + (meanSize * 900 * covariances) / (130 * slots);
}

const ratioAt = ({ idc }, slots, truth) => idc.find((each) => each.slots === slots).value / truth;

it.each([
  ['packets', 1, 1],
  ['bytes', 800, WEIGHTED_SIZE],
])('gives the variance, IDC and autocorrelation that sampled %s had before sampling', async (unit, size, weighted) => {
  const stats = await statsOf(sampledTraffic(RATES), { unit, sampling: `${ONE_IN}`, sampledSize: `${WEIGHTED_SIZE}B` });
  // Uncorrected, the variance is 3.4 times this for packets and 4.9 times for bytes.
  const variance = trueIdc(1, size, weighted) * 130 * size;
  const ratios = [
    stats.variance / variance,
    ...[1, 4, 16].map((slots) => ratioAt(stats, slots, trueIdc(slots, size, weighted))),
    stats.autocorrelation[1] / ((0.8 * 900 * size ** 2) / variance),
  ];
  for (const ratio of ratios) expect(Math.abs(ratio - 1)).toBeLessThan(0.2);
  expect(stats.autocorrelation[0]).toBe(1);
});

it('corrects nothing to below Poisson, and leaves spread flows alone', async () => {
  const { packets } = sampledTraffic([130, 130]);
  const [overstated, spread] = await Promise.all([
    statsOf({ packets }, { sampling: '1000' }),
    statsOf({ packets }, { sampling: `${ONE_IN}` }, { warnings: [{ code: 'spread-flows', message: '' }] }),
  ]);
  expect(ratioAt(overstated, 1, 1)).toBe(1);
  expect(ratioAt(spread, 1, ONE_IN)).toBeCloseTo(1, 1);
});
