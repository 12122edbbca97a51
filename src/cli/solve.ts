import type { Command } from 'commander';
import { InputError, quoted } from '../units/input-error.js';
import { parseRate, parseSize } from '../units/quantity.js';
import { flag, numberFlag } from './flags.js';
import { modelOption, readModel } from './model-flag.js';
import { solutionText } from './solution-text.js';
import { solutionOf } from './solution.js';

const MOST_TIMES = 64;
const LATEST_TIME = 1e12;
const NO_SLOT = 'a model has no slot width';

interface Flags {
  model: string;
  capacity?: number;
  buffer?: number;
  times?: number[];
  json?: true;
}

function parseCapacity(text: string): number {
  if (!Number.isNaN(Number(text))) return numberFlag('a number above zero', (value) => value > 0)(text);
  const { amount, per } = parseRate(text);
  if (per === 'second') throw new InputError(`${quoted(text)} is per second, but ${NO_SLOT}; write it like 17/slot`);
  return amount;
}

function parseBuffer(text: string): number {
  const { amount, unit } = parseSize(text);
  if (unit === 'seconds') throw new InputError(`${quoted(text)} is a time, but ${NO_SLOT}; write it like 100 or 12MB`);
  return amount;
}

function parseTimes(text: string): number[] {
  const times = text.split(',');
  if (times.length > MOST_TIMES) throw new InputError(`give at most ${MOST_TIMES} times`);
  return times.map(numberFlag('a time in slots, from 0 to 1e12', (value) => value >= 0 && value <= LATEST_TIME));
}

function solve({ model, capacity, buffer, times = [], json }: Flags): void {
  const forecastSettings = { capacity: capacity ?? null, buffer: buffer ?? null, times };
  const solution = solutionOf(readModel(model), forecastSettings);
  process.stdout.write(json ? `${JSON.stringify(solution)}\n` : solutionText(solution, forecastSettings));
}

export function register(program: Command): void {
  const example = `--model '{"kind": "mmpp2", "rates": [5, 20], "alpha": 0.01, "beta": 0.1}' --capacity 17 --buffer 100`;
  program
    .command('solve')
    .description('give the statistics and the queue of a stated model')
    .addOption(modelOption())
    .option('--capacity <rate>', 'served a slot: 17 or 17/slot', flag(parseCapacity))
    .option('--buffer <size>', "in the model's unit: 100, 2000pkt or 12MB", flag(parseBuffer))
    .option('--times <t,…>', 'in slots: where to give the distributions of a model of intervals', flag(parseTimes))
    .option('--json', 'write one JSON document')
    .addHelpText('after', `\nExample:\n  tailcast solve ${example}`)
    .action(solve);
}
