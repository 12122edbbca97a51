import { linkSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { checkOut, writeOut } from '../../src/cli/html-out.js';
import { tailcast } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';

const COUNTS = '1\n2\n3\n';

it('refuses the input by any of its names, and places that cannot be written', () => {
  const input = scratchFile('counts.txt', COUNTS);
  const beside = (name) => join(dirname(input), name);
  symlinkSync(input, beside('soft.html'));
  linkSync(input, beside('hard.html'));
  for (const out of [input, beside('soft.html'), beside('hard.html')]) {
    expect(() => checkOut(out, input)).toThrow(`cannot write ${out}: it is the input`);
  }
  expect(() => checkOut(beside('none/report.html'), input)).toThrow('no such folder');
  expect(() => checkOut(dirname(input), input)).toThrow('this is a folder');
  expect(() => checkOut('--json', input)).toThrow('the name of a file');
  expect(() => writeOut(join(input, 'report.html'), '')).toThrow('no such folder');
});

it('spares a file that may be what is piped in, and replaces an old report', async () => {
  const [data, old] = [scratchFile('counts.txt', COUNTS), scratchFile('report.html', 'old')];
  const run = (out) => tailcast(['analyze', '-', '--html', out], { input: COUNTS });
  const [refused, done] = await Promise.all([run(data), run(old)]);
  expect(refused).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('piped in') });
  expect(readFileSync(data, 'utf8')).toBe(COUNTS);
  expect(done.status).toBe(0);
  expect(readFileSync(old, 'utf8')).toMatch(/^<!doctype html>/);
});
