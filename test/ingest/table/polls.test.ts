import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { lines, read } from '../read.js';

const WRAP = 2 ** 32;
const SEEDS = Array.from({ length: Number(process.env.RUNS ?? 4) }, (_, at) => at + 1);
const table = (name, values, step = 60) =>
  lines(
    `timestamp,${name}`,
    values.map((value, at) => `${1_700_000_000 + step * at},${value}`),
  );

/** Whole counts about `mean`, whose logarithm wanders with standard deviation `spread`. */
function traffic(seed, mean, spread, slots = 120) {
  const random = seededRandom(seed);
  let level = 0;
  return Array.from({ length: slots }, () =>
    Math.round(mean * Math.exp((level = 0.7 * level + 0.714 * spread * random.normal()))),
  );
}

function totals(counts, start = 0) {
  let total = start;
  return [start, ...counts.map((count) => (total += count))];
}

const wrapped = (counts) => totals(counts, 1e9).map((total) => total % WRAP);

describe.each(SEEDS)('with seed %d', (seed) => {
  it.each([0.03, 0.2, 0.4, 0.6])(
    'a 32-bit counter that rises by %d of its range a poll is recognised',
    async (share) => {
      const counts = traffic(seed, share * WRAP, 0.12);
      expect(await read(table('in', wrapped(counts)))).toMatchObject({ counts, codes: ['read-as-counter'] });
    },
  );

  it.each([0.95, 1.5, 3, 9])('one that rises by %d of its range is refused', async (share) => {
    const text = table('ifInOctets', wrapped(traffic(seed, share * WRAP, 0.2)));
    for (const values of [undefined, 'counter32'])
      await expect(read(text, { values })).rejects.toThrow('more than once');
  });

  it.each([
    [0.3, 0.3],
    [0.5, 0.15],
    [0.8, 0.05],
    [0.1, 0.7],
  ])('counts of %d of that range stay counts', async (share, spread) => {
    const counts = traffic(seed, share * WRAP, spread);
    expect(await read(table('ifInOctets', counts))).toMatchObject({ counts, codes: [] });
  });

  it.each([
    [15, 20],
    [10, 15],
    [30, 20],
    [15, 35],
    [60, 70],
    [10, 14],
  ])('a scrape of %d s beats with a step of %d s', async (scrape, step) => {
    const scraped = totals(traffic(seed, 1e6, 0.1, 600));
    const polls = Array.from({ length: 200 }, (_, at) => scraped[Math.floor((at * step) / scrape)]);
    expect((await read(table('bytes', polls, step), { values: 'counter' })).codes).toContain('sampling-beat');
  });

  it('late readings are named, and pauses and bursts are not', async () => {
    const counts = traffic(seed, 1e6, 0.1, 300);
    const codes = async (change) => (await read(table('bytes', counts.map(change)))).codes;
    const isLate = (at) => [31, 90, 177, 203, 260].includes(at);
    expect(await codes((count, at) => (isLate(at) ? 0 : count + (isLate(at - 1) ? counts[at - 1] : 0)))).toEqual([
      'sampling-beat',
    ]);
    expect(await codes((count, at) => (isLate(at) ? 0 : count))).toEqual([]);
    expect(await codes((count, at) => (at % 10 === 0 ? 6 * count : count))).toEqual([]);
    expect(await codes((count, at) => (at % 8 < 4 ? 0 : count))).toEqual([]);
  });
});

it('a counter that runs on through a repeated hour makes no burst', async () => {
  const minutes = [0, 20, 40, 60, 80, 100, 60, 80, 100, 120, 140, 160];
  const text = lines(
    'timestamp,bytes',
    minutes.map((minute, at) => `${1_700_000_000 + 60 * minute},${500 * at}`),
  );
  expect(await read(text, { values: 'counter' })).toMatchObject({
    counts: [500, 500, 500, 500, 500, NaN, 500, 500],
    codes: ['repeated-time'],
  });
});
