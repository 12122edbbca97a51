// Whittle's H and all statistics of 8,192 slots, beside Python's: `npm run bench -- peers [--trace FILE]`.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { reportStatistics } from '../dist/forecast/report/statistics.js';
import { seededRandom } from '../dist/numeric/random.js';
import { describeSample } from '../dist/stats/describe.js';
import { bandsFor } from '../dist/stats/hurst/bands.js';
import { bandPowers } from '../dist/stats/hurst/continuum.js';
import { whittleHurst } from '../dist/stats/hurst/whittle.js';
import { periodogram } from '../dist/stats/periodogram.js';
import { centre } from '../dist/stats/series.js';
import { exactFgn } from '../test/support/exact-fgn.js';
import { cpuMs, linksOf, mean, rounded, WINDOW } from './compute.js';

const GOALS = { whittle: 20, rmse: 1.05, statistics: 6 };
const HURSTS = [0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9];
const [BATCH, WARM_ROUNDS] = [25, 5];
/** Of whittlehurst. A mode is accurate if its RMSE is within the goal's 5% of the best mode's. */
const MODES = {
  'Paxson, 10 terms (default)': {},
  'Paxson, 3 terms': { K: 3 },
  'Paxson, 1 term': { K: 1 },
  Taylor: { spectrum: 'fGn_taylor' },
};

// With one thread, as idle ones that spin would count against the peers.
const python = spawn('python3', [fileURLToPath(new URL('peers.py', import.meta.url))], {
  stdio: ['pipe', 'pipe', 'inherit'],
  env: { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' },
});
python.on('error', () => console.error('This benchmark needs python3, and: pip install numpy scipy whittlehurst'));
python.stdin.on('error', () => process.exit(1));
const answers = createInterface(python.stdout)[Symbol.asyncIterator]();

const peer = (task, mode) => async (windows) => {
  // As raw doubles: the garbage of as much JSON would be collected in tailcast's time.
  python.stdin.write(`${JSON.stringify({ task, mode, windows: windows.length, slots: WINDOW })}\n`);
  for (const { buffer, byteOffset, byteLength } of windows)
    python.stdin.write(Buffer.from(buffer, byteOffset, byteLength));
  const { value, done } = await answers.next();
  return done ? process.exit(1) : JSON.parse(value);
};

const ours = (estimate) => (windows) => {
  let estimates;
  const ms = cpuMs(() => (estimates = windows.map(estimate)));
  return { ms, estimates };
};

function whittle(counts) {
  const series = centre(counts);
  const bands = bandsFor(WINDOW, null);
  return whittleHurst(bands, bandPowers(bands, series, periodogram(series.deviations)));
}

/** Each side takes every batch in turn, after a warm-up. Gives its milliseconds a window, and its estimates by batch. */
async function race(sides, batches) {
  for (let round = 0; round < WARM_ROUNDS; round++) for (const batch of batches) await sides[0](batch);
  for (const side of sides.slice(1)) await side(batches[0].slice(0, 3));
  const runs = sides.map(() => []);
  for (const batch of batches) for (const [index, side] of sides.entries()) runs[index].push(await side(batch));
  return runs.map((run) => ({ ms: mean(run.map(({ ms }) => ms)) / BATCH, estimates: run.map((one) => one.estimates) }));
}

const random = seededRandom(1);
const noises = HURSTS.map((hurst) => Array.from({ length: BATCH }, () => exactFgn(hurst, WINDOW, random)));
const sides = [ours(whittle), ...Object.values(MODES).map((mode) => peer('whittle', mode))];
const [own, ...modes] = (await race(sides, noises)).map(({ ms, estimates }, index) => ({
  name: ['tailcast', ...Object.keys(MODES)][index],
  ms,
  rmse: Math.sqrt(mean(estimates.flatMap((batch, at) => batch.map((estimate) => (estimate - HURSTS[at]) ** 2)))),
}));
const leastRmse = Math.min(...modes.map(({ rmse }) => rmse));
const [rival] = modes.filter(({ rmse }) => rmse <= GOALS.rmse * leastRmse).sort((one, other) => one.ms - other.ms);
console.log(`Whittle's H on the same ${HURSTS.length * BATCH} series of fGn, by tailcast and by whittlehurst's modes:`);
console.table(
  Object.fromEntries([own, ...modes].map(({ name, ms, rmse }) => [name, { ms: rounded(ms), RMSE: rounded(rmse) }])),
);

const windows = linksOf(WINDOW + BATCH * 2048).map(({ counts }) =>
  Array.from({ length: BATCH }, (_, step) => counts.subarray(step * 2048, step * 2048 + WINDOW)),
);
const statistics = (counts) => reportStatistics(describeSample(counts), 0.01).hurst.whittle;
const peers = [MODES[rival.name], {}].map((mode) => peer('statistics', mode));
const [all, fastest, byDefault] = await race([ours(statistics), ...peers], [...windows, ...windows]);
python.stdin.end();

const row = (one, other, goal?) => ({ tailcast: rounded(one), peers: rounded(other), ...goal });
const faster = (one, other, goal?) =>
  row(one.ms, other.ms, { ratio: rounded(other.ms / one.ms), ...(goal && { goal: `at least ${goal}` }) });
console.log(`Against the fastest accurate mode: ${rival.name}.`);
console.table({
  'Whittle, ms': faster(own, rival, GOALS.whittle),
  '  against the default mode': faster(own, modes[0]),
  'Whittle, RMSE': row(own.rmse, rival.rmse, { ratio: rounded(own.rmse / rival.rmse), goal: `at most ${GOALS.rmse}` }),
  'All statistics, ms': faster(all, fastest, GOALS.statistics),
  '  with the default mode': faster(all, byDefault),
});
