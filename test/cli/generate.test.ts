import { expect, test } from 'vitest';
import { FAMILIES } from '../../src/models/families.js';
import { spawnTailcast, tailcast } from '../support/cli.js';
import { expectNear } from '../support/expect-near.js';
import { modelFlag, STATED } from './stated-models.js';

const generate = (name, ...flags) => tailcast(['generate', ...modelFlag(name), ...flags]);

test('these tests cover every kind', () => {
  expect(new Set(Object.values(STATED).map(([{ kind }]) => kind))).toEqual(new Set(FAMILIES.map(({ kind }) => kind)));
});

test.each(Object.keys(STATED))('writes one count a line: %s', async (name) => {
  const { status, stdout, stderr } = await generate(name, '--slots', 40_000, '--seed', 3);
  const counts = stdout.trimEnd().split('\n').map(Number);
  expect([status, counts.length, counts.every((count) => count >= 0)]).toEqual([0, 40_000, true]);
  expectNear(counts.reduce((sum, count) => sum + count) / counts.length, STATED[name][1], 0.1);
  // Only this source is near enough to zero to be clipped.
  const zeros = counts.filter((count) => count === 0).length;
  expect(stderr).toBe(
    name === 'ar1' ? `tailcast: ${zeros} of 40000 counts were negative, and are clipped at zero\n` : '',
  );
});

test('the seed decides the counts', async () => {
  const [one, again, other] = await Promise.all(
    [7, 7, 8].map((seed) => generate('poisson', '--slots', 50, '--seed', seed)),
  );
  expect(again.stdout).toBe(one.stdout);
  expect(other.stdout).not.toBe(one.stdout);
});

test('ends quietly when its reader leaves', async () => {
  const { child, exited } = spawnTailcast(['generate', ...modelFlag('poisson'), '--slots', 500_000]);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await exited).toMatchObject({ status: 0, stderr: '' });
});

test('refuses more slots than it can hold', async () => {
  expect(await generate('poisson', '--slots', 1e12)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('--slots'),
  });
});

test('refuses more slots of fGn than it can hold, before it draws any', async () => {
  expect(await generate('fgn', '--slots', 20_000_000)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('at most 16777216 slots'),
  });
});
