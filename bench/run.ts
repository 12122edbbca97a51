// `npm run bench` runs the speed and memory benchmarks in turn; `npm run bench -- NAME [FLAGS]` runs any one.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const SPEED = ['peers', 'refresh', 'backtest', 'files', 'ingest', 'live'];
const STUDIES = [
  'admission',
  'admission-port',
  'advice',
  'classes',
  'collectors',
  'decisions',
  'extrapolation',
  'growth',
  'growth-limit',
  'hurst-accuracy',
  'model-answers',
  'neighbours',
  'plan',
  'polled',
  'port',
  'prometheus',
  'soak',
];

const [chosen, ...flags] = process.argv.slice(2);
if (chosen !== undefined && ![...SPEED, ...STUDIES].includes(chosen)) {
  console.error(`There is no benchmark ${JSON.stringify(chosen)}. Choose from ${[...SPEED, ...STUDIES].join(', ')}.`);
  process.exit(2);
}
for (const name of chosen ? [chosen] : SPEED) {
  console.log(`\n== ${name}`);
  const script = fileURLToPath(new URL(`${name}.ts`, import.meta.url));
  if (spawnSync(process.execPath, ['--import', 'tsx', script, ...flags], { stdio: 'inherit' }).status !== 0)
    process.exitCode = 1;
}
