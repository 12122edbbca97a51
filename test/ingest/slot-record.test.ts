import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseSlotRecord } from '../../src/ingest/read-record.js';
import { BadRecord, formatSlotRecord } from '../../src/ingest/slot-record.js';

const GOOD = { link: 'edge1/eth0', start: 1767225600000, slotMs: 10, packets: [12, null, 14] };
const parse = (changes) => parseSlotRecord(JSON.stringify({ ...GOOD, ...changes }));

it('keeps an unmeasured slot missing, both ways', () => {
  expect([...parse({}).packets]).toEqual([12, NaN, 14]);
  expect(JSON.parse(formatSlotRecord(parse({})))).toEqual(GOOD);
});

it('reads a lone number, a null beside the other unit, and RFC 3339 below a millisecond', () => {
  expect([...parse({ packets: 3 }).packets]).toEqual([3]);
  expect(parse({ bytes: null }).bytes).toBeUndefined();
  expect(parse({ start: '2026-01-01T01:00:00.00025+01:00' }).start).toBe(1767225600000.25);
});

it("does not let a sender give the service's own verdicts", () => {
  const warnings = ['overloaded', 'sampled'].map((code) => ({ code, message: '' }));
  expect(parse({ warnings }).warnings).toEqual([warnings[1]]);
});

it.each([
  [{ link: '' }, 'link'],
  [{ link: 'a\rb' }, 'link'],
  [{ link: 'x'.repeat(257) }, 'link'],
  [{ start: '2026-02-30T00:00:00Z' }, 'start'],
  [{ start: '2026-01-01 00:00:00' }, 'start'],
  [{ start: 1767225600000000000 }, 'start'],
  [{ slotMs: 0 }, 'slot-width'],
  [{ packets: undefined }, 'counts'],
  [{ packets: [1, -1] }, 'counts'],
  [{ packets: ['1'] }, 'counts'],
  [{ bytes: [1] }, 'counts'],
  [{ packets: Array(262_145).fill(0) }, 'too-large'],
])('refuses a bad record by reason: %#', (changes, reason) => {
  expect(() => parse(changes)).toThrow(expect.objectContaining({ reason }));
});

it('gives a record or a named reason for any value in any field', () => {
  const property = fc.property(fc.constantFrom(...Object.keys(GOOD), 'bytes'), fc.jsonValue(), (field, value) => {
    try {
      return parse({ [field]: value }).slotMs > 0;
    } catch (error) {
      return error instanceof BadRecord;
    }
  });
  expect(fc.check(property, { seed: 1, numRuns: 1000 }).failed).toBe(false);
});
