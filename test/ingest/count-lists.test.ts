import fc from 'fast-check';
import { expect, it } from 'vitest';
import { takeCountLists } from '../../src/ingest/count-lists.js';
import { parseSlotRecord } from '../../src/ingest/slot-record.js';

/** Text is parsed by JSON.parse alone. */
function outcome(json) {
  try {
    return parseSlotRecord(json);
  } catch ({ reason, message }) {
    return { reason, message };
  }
}

it('takes the lists out, and leaves those in strings', () => {
  expect(takeCountLists(Buffer.from('{"a":"\\"[7]","b":[0,120,3],"c":[5]}'))).toEqual({
    lists: [Float64Array.of(0, 120, 3), Float64Array.of(5)],
    rest: '{"a":"\\"[7]","b":[0],"c":[1]}',
  });
});

it("reads a record's bytes as JSON.parse reads its text, however they are damaged", () => {
  const counts = fc.array(fc.oneof(fc.nat(300), fc.maxSafeNat()), { minLength: 2, maxLength: 2 });
  const record = fc.record(
    {
      link: fc.oneof(fc.constantFrom('a', 'é[1]', '"[', '\\'), counts),
      start: fc.constant(0),
      slotMs: fc.constant(10),
      packets: counts,
      bytes: counts,
      port: fc.oneof(counts, fc.record({ capacity: counts })),
    },
    { requiredKeys: ['link', 'start', 'slotMs', 'packets'] },
  );
  const insert = fc.constantFrom(
    '',
    '',
    '0',
    ',',
    '[',
    ']',
    '"',
    '\\',
    ' ',
    '-',
    '.5',
    'e2',
    'null,',
    ',"packets":[1,2]',
  );
  const property = fc.property(record, fc.nat(), insert, (fields, place, text) => {
    const json = JSON.stringify(fields);
    const damaged = json.slice(0, place % json.length) + text + json.slice(place % json.length);
    expect(outcome(Buffer.from(damaged))).toEqual(outcome(damaged));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
