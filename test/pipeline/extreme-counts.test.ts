import { expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { runSeries } from '../../src/pipeline/run-series.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { parseRate, parseSize } from '../../src/units/quantity.js';

const CASES = 24;
const LEVELS = [0, 5e-324, 1e-300, 1e-14, 1, 1500, 1e18];
const FIELDS = ['packets', 'bytes', 'drops', 'backlog', 'peakBacklog'];

function caseOf(seed) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(list.length * random.uniform())];
  const levels = seed === 0 ? { packets: 1e-300, bytes: 1500, drops: 1e18 } : {};
  if (seed > 0)
    for (const [at, field] of FIELDS.entries()) if (at < 2 || random.uniform() < 0.5) levels[field] = pick(LEVELS);
  const unit = seed === 0 ? 'bytes' : pick(['packets', 'bytes']);
  const column = (level) => new Float64Array(520).map(() => level * (1 - random.uniform() / 2));
  const values = Object.fromEntries(Object.entries(levels).map(([field, level]) => [field, column(level)]));
  return { levels, series: { link: 'a', unit, slotMs: pick([10, 60_000]), counts: values[unit], values } };
}

it('reports in numbers on any mixture of the least and the largest counts that a record may hold', async () => {
  const faults = [];
  for (let seed = 0; seed < CASES; seed++) {
    const { levels, series } = caseOf(seed);
    const capacity = parseRate(series.unit === 'bytes' ? '10Mbit/s' : '1000pps');
    const settings = completeSettings({ capacity, buffer: parseSize('5ms'), window: 512, horizon: 256 });
    const text = await runSeries(series, settings, () => {}).then(
      ({ report }) => JSON.stringify(report, (key, value) => (Number.isNaN(value) ? `NaN in ${key}` : value)),
      (error) => `failed: ${error.message}`,
    );
    const fault = /.{0,60}(NaN|undefined|Infinity|^failed: ).{0,200}/s.exec(text)?.[0];
    if (fault) faults.push(`${JSON.stringify(levels)} in ${series.unit}: ${fault}`);
  }
  expect(faults).toEqual([]);
});
