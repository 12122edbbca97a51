// How the cost of `analyze` grows with a file's length: `npm run bench -- files [--trace FILE]`.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { linksOf, mean, rounded } from './compute.js';

const GOAL = 15;
/** The shortest file shows what starting costs. */
const LENGTHS = [600, 300_000, 3_000_000];
const ROUNDS = 2;
const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const PROBE = `process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;

function analyze(file, level) {
  const flags = ['--slot', '10ms', '--capacity', `${level / 0.6}/slot`, '--buffer', `${5 * level}`, '--json'];
  const probe = `--import=data:text/javascript,${encodeURIComponent(PROBE)}`;
  const { status, stderr } = spawnSync(process.execPath, [probe, MAIN, 'analyze', file, ...flags], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split('\n').at(-1));
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

const [{ counts }] = linksOf(LENGTHS.at(-1), ['heavy-tailed packets']);
const folder = mkdtempSync(join(tmpdir(), 'tailcast-bench-'));
try {
  const files = LENGTHS.map((length) => join(folder, `${length}.txt`));
  files.forEach((file, index) => writeFileSync(file, `${counts.subarray(0, LENGTHS[index]).join('\n')}\n`));
  const runs = Array.from({ length: ROUNDS }, () => files.map((file) => analyze(file, mean(counts))));
  const [seconds, megabytes] = ['seconds', 'megabytes'].map((key) =>
    LENGTHS.map((_, index) => mean(runs.map((run) => run[index][key]))),
  );
  console.table(
    LENGTHS.map((slots, index) => ({
      slots,
      'CPU seconds': rounded(seconds[index]),
      'peak MB': rounded(megabytes[index]),
    })),
  );
  const [start, short, long] = seconds;
  console.table({
    '3 million over 300,000 slots': { ratio: rounded(long / short), goal: `at most ${GOAL}` },
    'the same, less the shortest run': { ratio: rounded((long - start) / (short - start)) },
  });
} finally {
  rmSync(folder, { recursive: true });
}
