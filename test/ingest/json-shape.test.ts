import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hasMoreParts, topLevelValues } from '../../src/ingest/json-shape.js';

it('cuts a list into the items that JSON.parse finds', () => {
  const property = fc.property(fc.array(fc.jsonValue()), fc.nat(2), (list, indent) => {
    const text = JSON.stringify(list, null, indent);
    const items = topLevelValues(Buffer.from(` ${text}\n`), Infinity);
    expect(items.map((item) => JSON.parse(item))).toEqual(JSON.parse(text));
  });
  fc.assert(property, { seed: 1 });
});

it.each(['{}\n{}', '[1,2', '[1}', '{"a":"}', '7', ''])('finds no one list or object in %j', (text) => {
  expect(topLevelValues(Buffer.from(text), 10)).toBeUndefined();
});

it('counts objects, lists and strings, and nothing inside a string', () => {
  const json = Buffer.from(JSON.stringify({ a: ['{["\\', 1, null, {}] }));
  expect([4, 5].map((most) => hasMoreParts(json, most))).toEqual([true, false]);
});
