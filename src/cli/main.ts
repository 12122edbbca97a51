#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { DESCRIPTION, VERSION } from '../runtime/version.js';
import { InputError, messageOf } from '../units/input-error.js';
import { withinAddressSpace } from './address-space.js';
import { tuneEngine } from './tune-engine.js';

/** Loaded on demand, so that `analyze` does not wait for the Kafka, Redis and HTTP libraries. */
const COMMANDS: Record<string, () => Promise<{ register: (program: Command) => void }>> = {
  serve: () => import('./serve.js'),
  check: () => import('./check.js'),
  publish: () => import('./publish.js'),
  bridge: () => import('./bridge.js'),
  analyze: () => import('./analyze.js'),
  plan: () => import('./plan.js'),
  backtest: () => import('./backtest.js'),
  solve: () => import('./solve.js'),
  generate: () => import('./generate.js'),
};

/** These run on through SIGHUP, from before they are loaded. */
const LONG_RUNNING = ['serve', 'bridge', 'publish'];

async function run(): Promise<void> {
  const program = new Command('tailcast').description(DESCRIPTION).version(VERSION).exitOverride();
  const chosen = process.argv[2];
  if (LONG_RUNNING.includes(chosen)) process.on('SIGHUP', () => undefined);
  const loaders = Object.hasOwn(COMMANDS, chosen) ? [COMMANDS[chosen]] : Object.values(COMMANDS);
  for (const load of loaders) (await load()).register(program);
  tuneEngine();
  await program.parseAsync();
}

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

try {
  await withinAddressSpace(run);
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    process.stderr.write(`tailcast: ${messageOf(error)}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
