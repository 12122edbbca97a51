/**
 * A track record is a thousand small objects, which only `assess` reads. A replica's main thread keeps each packed, so
 * that it neither copies them to its workers nor collects them as garbage.
 */
import type { TrackRecord } from '../forecast/scoring/track-record.js';
import { deflateJson, inflateJson } from './deflated-json.js';

export interface PackedRecord extends Pick<TrackRecord, 'asked'> {
  deflated: Uint8Array;
}

export type KeptRecord = TrackRecord | PackedRecord;

export function packRecord(record: KeptRecord): PackedRecord {
  // The copy leaves behind the rest of zlib's buffer.
  return 'deflated' in record ? record : { asked: record.asked, deflated: new Uint8Array(deflateJson(record)) };
}

export function unpackRecord(record: KeptRecord): TrackRecord {
  return 'deflated' in record ? (inflateJson(record.deflated) as TrackRecord) : record;
}
