import fc from 'fast-check';
import { expect, it } from 'vitest';
import { requireInternal } from '../../src/kafka/internals.js';
import { decodeRecord } from '../../src/kafka/record-decoder.js';

const encodeRecord = requireInternal('./protocol/recordBatch/record/v0/index.js');
const Decoder = requireInternal('./protocol/decoder.js');

const bytes = fc.option(fc.uint8Array({ maxLength: 300, size: 'max' }).map((values) => Buffer.from(values)));
const records = fc.record({
  offsetDelta: fc.nat(2 ** 30),
  timestampDelta: fc.integer({ min: -(2 ** 40), max: 2 ** 40 }),
  key: bytes,
  value: bytes,
  headers: fc.constantFrom({}, { reason: Buffer.from('late') }),
});

it('reads back what kafkajs writes, with either kind of timestamp', () => {
  const property = fc.property(records, fc.constantFrom(0, 1), (record, timestampType) => {
    const batch = { firstOffset: '5000000000', firstTimestamp: '1767225600000', maxTimestamp: '7', timestampType };
    const encoded = new Decoder(encodeRecord(record).buffer).readVarIntBytes();
    const { headers = {}, ...decoded } = decodeRecord(new Decoder(encoded), batch);
    expect(headers).toEqual(record.headers);
    expect(decoded).toMatchObject({
      offset: String(5e9 + record.offsetDelta),
      timestamp: timestampType === 1 ? '7' : String(1767225600000 + record.timestampDelta),
      key: record.key,
      value: record.value,
    });
  });
  fc.assert(property, { seed: 1 });
});
