import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../src/index.js';
import { expectNear } from './support/expect-near.js';

const { describeCounts, fitModel, InputError, modelFromSpec, seededRandom, shiftPhase, superposeAr1 } = library;
const poisson = () => modelFromSpec({ kind: 'poisson', rate: 3 });
const AR1 = { kind: 'ar1', mean: 10, variance: 4, a: 0.5 };
const MANUAL = readFileSync(new URL('../docs/library.md', import.meta.url), 'utf8');

test("the manual's example runs against the built package", () => {
  const input = /```js\n(.*?)```/s.exec(MANUAL)[1];
  const cwd = new URL('..', import.meta.url);
  const output = execFileSync(process.execPath, ['--input-type=module'], { input, cwd, encoding: 'utf8' });
  const [stated, measured, fitted] = output.split('\n').map((line) => Number(line.split(' ')[1]));
  // The exact mean queue of this source, and its mean of 70 / 11.
  expectNear(stated, 3.523551, 1e-5);
  expectNear(measured, 70 / 11, 0.02);
  expectNear(fitted, 3.523551, 0.15);
});

test('the manual names every export', () => {
  expect(Object.keys(library).filter((name) => !MANUAL.includes(`\`${name}`))).toEqual([]);
});

test('null and NaN are slots that were not measured', () => {
  expect(describeCounts([1, null, 3, NaN])).toMatchObject({ measured: 2, mean: 2 });
});

test('a fit says why it cannot be made', () => {
  expect(fitModel('poisson', [1, 2, 3]).unfit).toMatch(/512/);
  expect(fitModel('poisson', new Array(600).fill(4)).unfit).toMatch(/do not vary/);
  const signed = modelFromSpec({ ...AR1, mean: 1 }).generate(4096, seededRandom(1));
  expect(fitModel('tes', signed).unfit).toMatch(/negative/);
  expectNear(fitModel('ar1', signed).spec.a, 0.5, 0.15);
});

test('like sources add their means and variances', () => {
  expect(superposeAr1([AR1, AR1])).toEqual({ ...AR1, mean: 20, variance: 8 });
});

test('half a turn of the only harmonic mirrors the rates', () => {
  const shifted = shiftPhase([3, 2, 1, 2], { harmonic: 1, angle: Math.PI });
  expect(shifted).toEqual([1, 2, 3, 2].map((rate) => expect.closeTo(rate, 12)));
});

test('every model has details, if only none', () => {
  expect(poisson().details()).toEqual({});
  expect(modelFromSpec(AR1).details()).toEqual({ asymptoticVarianceRate: 12 });
});

test.each([
  [() => modelFromSpec({ kind: 'poisson', rate: -1 }), /rate/],
  [() => poisson().queue(0), /capacity/],
  [() => poisson().queue('5'), /capacity/],
  [() => poisson().queue(5).tail(NaN), /buffer/],
  [() => poisson().autocovariance(1.5), /maxLag/],
  [() => poisson().generate(1e12, seededRandom(1)), /slots/],
  [() => poisson().generate(10, Math.random), /seededRandom/],
  [() => poisson().generate(10), /seededRandom/],
  [() => poisson().details({ times: [-1] }), /time/],
  [() => poisson().details({ times: 1 }), /times/],
  [() => seededRandom(0.5), /seed/],
  [() => describeCounts(7), /list/],
  [() => describeCounts([]), /No slot/],
  [() => describeCounts([1, '2']), /counts\[1\]/],
  [() => describeCounts([1, 2n]), /counts\[1\]/],
  [() => describeCounts([1, 2, Infinity]), /counts\[2\]/],
  [() => fitModel('weibull', [1]), /one of .*poisson/],
  [() => superposeAr1([]), /at least one/],
  [() => superposeAr1([AR1, { ...AR1, a: 2 }]), /sources\[1\].* a: /],
  [() => superposeAr1([{ kind: 'poisson', rate: 1 }]), /ar1/],
  [() => shiftPhase([3, 2, 1, 2], { harmonic: 2, angle: 1 }), /harmonic/],
  [() => shiftPhase([3, 2, 1, 2]), /harmonic/],
  [() => library.sessionsPriorityQueue({}), /high/],
])('refuses bad call %#', (call, message) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});
