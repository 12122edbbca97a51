import { once } from 'node:events';
import type { Command } from 'commander';
import { MOST_SLOTS } from '../models/spec.js';
import { seededRandom } from '../numeric/random.js';
import { wholeNumberFlag } from './flags.js';
import { modelOption, readModel } from './model-flag.js';

const LINES_A_WRITE = 16_384;

function line(count: number): number {
  return Number.isInteger(count) ? count : Number(count.toPrecision(10));
}

async function generate(flags: { model: string; slots: number; seed: number }): Promise<void> {
  const counts = readModel(flags.model).generate(flags.slots, seededRandom(flags.seed));
  const negative = counts.reduce((sum, count) => sum + Number(count < 0), 0);
  if (negative > 0) {
    process.stderr.write(`tailcast: ${negative} of ${flags.slots} counts were negative, and are clipped at zero\n`);
  }
  for (let start = 0; start < counts.length; start += LINES_A_WRITE) {
    const lines = counts.subarray(start, start + LINES_A_WRITE).map((count) => line(Math.max(count, 0)));
    if (!process.stdout.write(`${lines.join('\n')}\n`)) await once(process.stdout, 'drain');
  }
}

export function register(program: Command): void {
  program
    .command('generate')
    .description('write counts from a model, one a line')
    .addOption(modelOption())
    .requiredOption('--slots <n>', `how many, up to ${MOST_SLOTS}`, wholeNumberFlag(1, MOST_SLOTS))
    .option('--seed <s>', 'the same seed gives the same counts', wholeNumberFlag(0, Number.MAX_SAFE_INTEGER), 1)
    .addHelpText(
      'after',
      `\nExample:\n  tailcast generate --model '{"kind": "poisson", "rate": 5}' --slots 10000 > counts.txt`,
    )
    .action(generate);
}
