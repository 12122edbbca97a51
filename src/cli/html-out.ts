import { accessSync, constants, fstatSync, statSync, writeFileSync, type BigIntStats } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf } from '../units/input-error.js';
import { printable } from './columns.js';

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'no such folder',
  ENOTDIR: 'no such folder',
  EACCES: 'permission denied',
};

function writing(out: string, act: () => void): void {
  try {
    act();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new InputError(printable(`--html: cannot write ${out}: ${cause}`));
  }
}

function statusOf(file: string | number): BigIntStats | undefined {
  try {
    return typeof file === 'number' ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Refuses, before the analysis takes its time, an `out` that cannot be written or that may be the input by any name. */
export function checkOut(out: string, input: string): void {
  if (out === '' || out.startsWith('-')) throw new InputError('--html takes the name of a file, such as report.html');
  writing(out, () => {
    const existing = statusOf(out);
    accessSync(existing ? out : dirname(out), constants.W_OK);
    if (!existing || existing.isCharacterDevice()) return;
    const isOut = (other?: BigIntStats): boolean => other?.dev === existing.dev && other.ino === existing.ino;
    const source = statusOf(input === '-' ? 0 : input);
    if (existing.isDirectory()) throw new Error('this is a folder, not a file');
    if (isOut(source)) throw new Error('it is the input');
    if (isOut(statusOf(1))) throw new Error('standard output goes there too');
    if (source && !source.isFile() && existing.size > 0 && !/\.html?$/i.test(out)) {
      throw new Error('it may be what is piped in; remove it first, or give a name that ends in .html');
    }
  });
}

export function writeOut(out: string, html: string): void {
  writing(out, () => writeFileSync(out, html));
}
