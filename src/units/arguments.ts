/** Checks on what a program passes to the library. Each returns the value, or throws an error that names it. */
import { InputError, quoted } from './input-error.js';

/** Callers can pass what JSON cannot write. */
function shown(value: unknown): string {
  return ['bigint', 'function', 'symbol'].includes(typeof value) ? `a ${typeof value}` : quoted(value);
}

export function checked(name: string, value: unknown, wanted: string, allowed: (value: number) => boolean): number {
  if (typeof value === 'number' && allowed(value)) return value;
  throw new InputError(`${name} must be ${wanted}, not ${shown(value)}`);
}

export function whole(name: string, value: unknown, most: number): number {
  const allowed = (one: number): boolean => Number.isInteger(one) && one >= 0 && one <= most;
  return checked(name, value, `a whole number from 0 to ${most}`, allowed);
}

export function positive(name: string, value: unknown): number {
  return checked(name, value, 'a number above zero', (one) => one > 0 && one < Infinity);
}

export function amount(name: string, value: unknown): number {
  return checked(name, value, 'a number of zero or more', (one) => one >= 0 && one < Infinity);
}

export function listOf(name: string, value: unknown): unknown[] {
  if (typeof value === 'object' && value !== null && Symbol.iterator in value) return [...(value as Iterable<unknown>)];
  throw new InputError(`${name} must be a list, not ${shown(value)}`);
}
