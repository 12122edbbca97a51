import { InvalidArgumentError } from 'commander';
import { InputError, quoted } from '../units/input-error.js';

/** Adapts a parser for commander, which then names the flag in the error. */
export function flag<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof InputError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

/** A parser of numbers that `allowed` accepts; `wanted` describes those in the error. */
export function numberFlag(wanted: string, allowed: (value: number) => boolean): (text: string) => number {
  return flag((text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (!Number.isFinite(value) || !allowed(value)) throw new InputError(`${quoted(text)} is not ${wanted}`);
    return value;
  });
}

export function wholeNumberFlag(least: number, most: number): (text: string) => number {
  const wanted = `a whole number from ${least} to ${most}`;
  return numberFlag(wanted, (value) => Number.isInteger(value) && value >= least && value <= most);
}
