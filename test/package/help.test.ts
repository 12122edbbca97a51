import { expect, test } from 'vitest';
import { tailcast } from '../support/cli.js';

const listing = (await tailcast(['--help'])).stdout.split('Commands:')[1];
const commands = listing.match(/(?<=^ {2})\w+(?= \[options\])/gm);

test('the help lists the commands', () => {
  expect(commands).toEqual(
    expect.arrayContaining(['serve', 'publish', 'bridge', 'analyze', 'backtest', 'solve', 'generate']),
  );
});

test.each(commands)('%s --help gives an example, with options that the command has', async (command) => {
  const { status, stdout } = await tailcast([command, '--help']);
  const [usage, examples = ''] = stdout.split(/^Examples?:$/m);
  const own = examples.replaceAll('\\\n', '').match(new RegExp(`tailcast ${command} [^|\n]*`, 'g'));
  expect([status, own?.length > 0]).toEqual([0, true]);
  for (const option of own.join(' ').match(/--[\w-]+/g))
    expect(usage).toMatch(new RegExp(`^ +(-\\w, )?${option} `, 'm'));
});
