// A boundary in `tailcast backtest`, as whole processes: the time of 150 horizons less that of 30, over 120.
//
//   npm run bench -- backtest [--trace FILE]
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { throwawayFolder } from '../test/harness/local-site.js';
import { linksOf, mean, rounded, transformMs, WINDOW } from './compute.js';

const GOAL = 40;
const [HORIZON, FEW, MANY, ROUNDS, TRANSFORMS] = [2048, 30, 150, 5, 500];
const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
/** Loaded into the command: as it ends, it prints the processor time of all its threads. */
const PROBE = `process.on('exit', () => console.error(JSON.stringify(process.cpuUsage())))`;

const [{ name, counts }] = linksOf(WINDOW + MANY * HORIZON, ['heavy-tailed packets']);
const level = mean(counts.subarray(0, WINDOW));
const { folder } = throwawayFolder('bench');

function backtestMs(horizons) {
  const file = `${folder}/counts.txt`;
  writeFileSync(file, counts.subarray(0, WINDOW + horizons * HORIZON).join('\n'));
  const settings = ['--capacity', `${(100 * level) / 0.6}pps`, '--buffer', `${5 * level}pkt`, '--target', '1e-3'];
  const lengths = ['--slot', '10ms', '--window', `${WINDOW}`, '--horizon', `${HORIZON}`];
  const probe = `--import=data:text/javascript,${encodeURIComponent(PROBE)}`;
  const began = performance.now();
  const { stderr, status } = spawnSync(process.execPath, [
    probe,
    COMMAND,
    'backtest',
    file,
    ...settings,
    ...lengths,
    '--json',
  ]);
  if (status !== 0) throw new Error(stderr.toString());
  const { user, system } = JSON.parse(stderr.toString().trim().split('\n').at(-1));
  return { elapsed: performance.now() - began, processor: (user + system) / 1000 };
}

transformMs(TRANSFORMS);
const rounds = Array.from({ length: ROUNDS }, () => ({
  few: backtestMs(FEW),
  transform: transformMs(TRANSFORMS),
  many: backtestMs(MANY),
}));
function row(clock) {
  const ms = mean(rounds.map(({ few, many }) => (many[clock] - few[clock]) / (MANY - FEW)));
  const transforms = ms / mean(rounds.map(({ transform }) => transform));
  return { ms: rounded(ms), 'real transforms': rounded(transforms), goal: `at most ${GOAL}` };
}
console.log(`A boundary in a backtest of ${name}:`);
console.table({ 'Elapsed time': row('elapsed'), 'Processor time, all threads': row('processor') });
