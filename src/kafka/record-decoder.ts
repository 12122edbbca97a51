/** Reads one record of a batch. kafkajs does its sums in BigInt, which takes nearly as long as parsing the record's JSON. */
import { requireInternal, type RawMessage } from './internals.js';

interface Cursor {
  buffer: Buffer;
  offset: number;
}

interface BatchContext {
  producerId: string;
  inTransaction: boolean;
  firstOffset: string;
  firstTimestamp: string;
  maxTimestamp: string;
  timestampType: number;
  isControlBatch: boolean;
}

type DecodeRecord = (cursor: Cursor, batch: BatchContext) => RawMessage;

const PATH = requireInternal.resolve('./protocol/recordBatch/record/v0/decoder.js');
const decodeWithHeaders = requireInternal(PATH) as DecodeRecord;
const LOG_APPEND_TIME = 1;

/** A zigzag varint of up to 53 bits. */
function readVarint(cursor: Cursor): number {
  let zigzag = 0;
  for (let scale = 1, more = true; more; scale *= 0x80) {
    const byte = cursor.buffer[cursor.offset++];
    zigzag += (byte & 0x7f) * scale;
    more = byte >= 0x80;
  }
  return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
}

function readBytes(cursor: Cursor): Buffer | null {
  const length = readVarint(cursor);
  return length < 0 ? null : cursor.buffer.subarray(cursor.offset, (cursor.offset += length));
}

function plus(first: string, delta: number): string {
  return delta === 0 ? first : String(Number(first) + delta);
}

export function decodeRecord(decoder: Cursor, batch: BatchContext): RawMessage {
  // The first byte holds attributes that Kafka does not use.
  const cursor = { buffer: decoder.buffer, offset: decoder.offset + 1 };
  const createdAt = plus(batch.firstTimestamp, readVarint(cursor));
  const message = {
    timestamp: batch.timestampType === LOG_APPEND_TIME ? batch.maxTimestamp : createdAt,
    offset: plus(batch.firstOffset, readVarint(cursor)),
    key: readBytes(cursor),
    value: readBytes(cursor),
    isControlRecord: batch.isControlBatch,
    batchContext: batch,
  };
  return readVarint(cursor) === 0 ? message : decodeWithHeaders(decoder, batch);
}

/** Must run before kafkajs's reader of batches is loaded. */
export function replaceRecordDecoder(): void {
  Object.assign(requireInternal.cache[PATH] ?? {}, { exports: decodeRecord });
}
