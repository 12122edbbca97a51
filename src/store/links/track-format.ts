/** A track record is the byte 2, then its JSON as raw deflate. In format version 1 it is the JSON alone. */
import { trackRecordSchema } from '../../forecast/scoring/track-record.js';
import { deflateJson, inflateJson } from '../../pipeline/deflated-json.js';
import { packRecord, type KeptRecord } from '../../pipeline/packed-record.js';

const DEFLATED = 2;
const schema = trackRecordSchema.nullable();

export function encodeTrack(record: KeptRecord | null): Buffer {
  return Buffer.concat([Buffer.of(DEFLATED), record ? packRecord(record).deflated : deflateJson(null)]);
}

export function decodeTrack(bytes: Buffer): KeptRecord | null {
  if (bytes[0] !== DEFLATED) return schema.parse(JSON.parse(bytes.toString()));
  const deflated = new Uint8Array(bytes.subarray(1));
  const record = schema.parse(inflateJson(deflated));
  return record && { asked: record.asked, deflated };
}
