/** A track record is the byte 2, then its JSON as raw deflate. In format version 1 it is the JSON alone. */
import { trackRecordSchema, type TrackRecord } from '../../forecast/scoring/track-record.js';
import { deflateJson, inflateJson } from '../deflated-json.js';

const DEFLATED = 2;

export function encodeTrack(record: TrackRecord | null): Buffer {
  return Buffer.concat([Buffer.of(DEFLATED), deflateJson(record)]);
}

export function decodeTrack(bytes: Buffer): TrackRecord | null {
  const saved: unknown = bytes[0] === DEFLATED ? inflateJson(bytes.subarray(1)) : JSON.parse(bytes.toString());
  return trackRecordSchema.nullable().parse(saved);
}
