/** A track record is the byte 2, then its JSON as raw deflate. In format version 1 it is the JSON alone. */
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { trackRecordSchema, type TrackRecord } from '../../forecast/scoring/track-record.js';

const DEFLATED = 2;

export function encodeTrack(record: TrackRecord | null): Buffer {
  return Buffer.concat([Buffer.of(DEFLATED), deflateRawSync(JSON.stringify(record), { level: 1 })]);
}

export function decodeTrack(bytes: Buffer): TrackRecord | null {
  const json = bytes[0] === DEFLATED ? inflateRawSync(bytes.subarray(1)) : bytes;
  return trackRecordSchema.nullable().parse(JSON.parse(json.toString()));
}
