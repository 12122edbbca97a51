import { describe, expect, it } from 'vitest';
import { tailcast, tailcastJson } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';
import { analyzed, LINK_DEFAULTS } from '../support/service.js';
import { simulateQueue } from '../support/simulate-queue.js';
import { burstyCounts } from '../support/traffic.js';

const COUNTS = burstyCounts(2100);
const FLAGS = Object.entries({ slot: '10ms', ...LINK_DEFAULTS }).flatMap(([name, value]) => [`--${name}`, value]);
const fileOf = (counts) => scratchFile('counts.txt', counts.join('\n'));
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

describe('analyze', () => {
  it('takes the whole file as its window, and gives rates per second', async () => {
    const report = await tailcastJson([
      'analyze',
      fileOf(COUNTS),
      '--slot',
      '10ms',
      '--capacity',
      '1.4kpps',
      '--buffer',
      '50ms',
    ]);
    expect(report).toMatchObject({
      link: 'counts.txt',
      unit: 'packets',
      slotSeconds: 0.01,
      slots: 2100,
      state: 'ready',
    });
    expect(report.stats.mean).toBeCloseTo(COUNTS.reduce((sum, count) => sum + count) / 2100, 9);
    expect(report.settings).toMatchObject({ capacity: 1400, buffer: expect.closeTo(70, 9) });
    expect(report.forecast.requiredCapacity).toBeGreaterThan(100 * report.stats.mean);
  });

  it('leads its text with the answer', async () => {
    const { stdout } = await tailcast([
      'analyze',
      fileOf(COUNTS),
      '--slot',
      '10ms',
      '--capacity',
      '5/slot',
      '--buffer',
      40,
    ]);
    expect(stdout.split('\n').slice(0, 6)).toEqual([
      'counts.txt: 2100 slots of 10 ms, in packets',
      expect.stringMatching(/^Overloaded/),
      expect.stringMatching(/^What to do: Raise the capacity to /),
      '',
      expect.stringMatching(/^Forecast/),
      expect.stringMatching(/^ {2}Capacity needed +[\d.]+ kpps/),
    ]);
    expect(stdout).not.toContain('Models');
    expect(stdout).toMatch(/^Read column 1 as counts a row, in packets .* in slots of 10 ms\.$/m);
  });

  it('adds the models and every warning with --verbose, which leaves JSON alone', async () => {
    const args = ['analyze', fileOf(COUNTS.slice(0, 600)), '--slot', '10ms', '--capacity', '5/slot'];
    const report = await tailcastJson(args);
    expect(await tailcastJson([...args, '--verbose'])).toEqual(report);
    const { stdout } = await tailcast([...args, '--verbose']);
    for (const text of ['Models', ...codesOf(report), ...report.models.map(({ kind }) => kind)])
      expect(stdout).toContain(text);
  });

  it.each([
    ['one slot', [3], 'warming-up'],
    ['zeros', Array(600).fill(0), 'idle'],
    ['a constant', Array(600).fill(7), 'ready'],
  ])('names the state of %s, with no NaN', async (_, counts, state) => {
    const args = ['analyze', fileOf(counts), '--capacity', '9/slot'];
    const report = await tailcastJson(args);
    expect(report).toMatchObject({ state, stats: { mean: counts[0], hurst: { value: null } } });
    expect(codesOf(report)).toEqual(expect.arrayContaining(['slot-assumed', 'buffer-assumed']));
    expect((await tailcast([...args, '--verbose'])).stdout).not.toMatch(/NaN|undefined|Infinity|null/);
  });

  it.each([
    [['--capacity', '10Gbit/s'], /give its slot width/],
    [['--capacity', '10'], /--capacity.*not a rate/],
    [['--slot', '1s', '--capacity', '1kpps', '--buffer', '1MB'], /one unit/],
    [['--target', '2'], /--target/],
  ])('refuses %j with status 2', async (flags, cause) => {
    expect(await tailcast(['analyze', fileOf([1, 2]), '--json', ...flags])).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(cause),
    });
  });
});

describe('backtest', () => {
  it('gives at each origin what analyze gives for the slots before it, beside what followed', async () => {
    const { origins, summary } = await tailcastJson(['backtest', fileOf(COUNTS), ...FLAGS]);
    expect(origins.map(({ slot }) => slot)).toEqual([1024, 1280, 1536, 1792]);
    const { requiredCapacity, safeCapacity, overflowProbability } = (await analyzed('a', COUNTS.slice(0, 1536)))
      .forecast;
    expect(origins[2]).toMatchObject({ requiredCapacity, safeCapacity, overflowProbability });

    for (const { slot, realisedOverflow, neededCapacity } of origins) {
      const overflowAt = (capacity) => simulateQueue(COUNTS.slice(slot, slot + 256), capacity, [40]).tail[0];
      expect(realisedOverflow).toBe(overflowAt(14));
      expect([0.999, 1.001].map((share) => overflowAt((share * neededCapacity) / 100) > 0.01)).toEqual([true, false]);
    }
    const errors = origins.map((origin) => Math.abs(Math.log(origin.neededCapacity / origin.requiredCapacity)));
    expect(summary.capacityError).toBeCloseTo(errors.reduce((sum, error) => sum + error) / 4, 12);
    expect(summary.missRate).toBe(origins.filter((origin) => origin.neededCapacity > origin.safeCapacity).length / 4);
  });

  it('prints the blend and each candidate, and leaves an unmeasured horizon unscored', async () => {
    const { stdout } = await tailcast([
      'backtest',
      fileOf(COUNTS.toSpliced(1792, 256, ...Array(256).fill('NaN'))),
      ...FLAGS,
    ]);
    expect(stdout).toMatch(/^3 horizons[^]*\nblend [^]*\nreplay /);
  });

  it('says how many slots it needs', async () => {
    expect(await tailcast(['backtest', fileOf([1, 2]), ...FLAGS])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('1280 slots'),
    });
  });
});
