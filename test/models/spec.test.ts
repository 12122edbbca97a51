import { expect, test } from 'vitest';
import { FAMILIES } from '../../src/models/families.js';
import { modelFromSpec } from '../../src/models/spec.js';
import { InputError } from '../../src/units/input-error.js';

test('builds the model that a spec states', () => {
  expect(modelFromSpec({ kind: 'ar1', mean: 5, variance: 2, a: 0.5 })).toMatchObject({ mean: 5, variance: 2 });
});

test.each([
  [null, /is an object/],
  [[], /is an object/],
  [{}, /^kind: .* found nothing/],
  [{ kind: 'constructor' }, new RegExp(FAMILIES.map(({ kind }) => kind).join(', '))],
  [{ kind: 'ar1', mean: 5, a: 3 }, /variance: missing; a: /],
  [{ kind: 'poisson', rate: '5' }, /rate: .*number/],
  [{ kind: 'poisson', rate: 5, 'r\u001b': 1 }, /unknown field "r\\u001b"/],
  [{ kind: 'mmpp2', rates: [1, -1], alpha: 0.1, beta: 0.1 }, /rates\[1\]: /],
  [{ kind: 'periodic', rates: new Array(100).fill(-1) }, /; and \d+ more$/],
])('refuses %j', (spec, message) => {
  expect(() => modelFromSpec(spec)).toThrow(InputError);
  expect(() => modelFromSpec(spec)).toThrow(message);
});
