// Corrections to how kafkajs reads the answer to a fetch.
import {
  prototypeOf,
  requireInternal,
  type Broker,
  type FetchedPartition,
  type FetchResponse,
  type RawMessage,
} from './internals.js';

interface Decoder {
  buffer: Buffer;
  offset: number;
  readInt32(): number;
  forward(bytes: number): void;
  canReadBytes(bytes: number): boolean;
  slice(bytes: number): Decoder;
}
type Decode<T> = (decoder: Decoder) => Promise<T>;

const RECORD_BATCH = { magic: 2, magicAt: 16, headerBytes: 61 };
const ABORT_MARKER = Buffer.from([0, 0, 0, 0]);

/** kafkajs passes a batch's records as the arguments of one call, which overflows the stack at about 120,000. */
function decodeLargeBatches(): void {
  const path = requireInternal.resolve('./protocol/requests/fetch/v4/decodeMessages.js');
  const decodeAnyFormat = requireInternal(path) as Decode<RawMessage[]>;
  const decodeBatch = requireInternal('./protocol/recordBatch/v0/decoder.js') as Decode<{ records: RawMessage[] }>;
  const decode: Decode<RawMessage[]> = async (decoder) => {
    const size = decoder.buffer.readInt32BE(decoder.offset);
    const magic = decoder.buffer[decoder.offset + 4 + RECORD_BATCH.magicAt];
    if (size <= RECORD_BATCH.magicAt || magic !== RECORD_BATCH.magic) return decodeAnyFormat(decoder);
    const bytes = decoder.slice(decoder.readInt32());
    decoder.forward(size);
    const batches: RawMessage[][] = [];
    // A batch begins with its offset and its length. The broker may cut the last one short.
    while (
      bytes.canReadBytes(RECORD_BATCH.headerBytes) &&
      bytes.canReadBytes(12 + bytes.buffer.readInt32BE(bytes.offset + 8))
    ) {
      batches.push((await decodeBatch(bytes)).records);
    }
    return batches.flat();
  };
  // kafkajs loads the modules that use this one at its first fetch.
  Object.assign(requireInternal.cache[path] ?? {}, { exports: decode });
}

/**
 * Marks aborted records as control records, which kafkajs passes over. Its own filter opens one aborted transaction for
 * each record, in the order in which they ended, and so misses those that overlap.
 */
function markAborted(partition: FetchedPartition): void {
  const ahead = (partition.abortedTransactions ?? []).toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  if (ahead.length === 0) return;
  const aborting = new Set<string | undefined>();
  for (const message of partition.messages) {
    while (Number(ahead.at(-1)?.firstOffset) <= Number(message.offset)) aborting.add(ahead.pop()?.producerId);
    const { producerId, inTransaction } = message.batchContext ?? {};
    if (!message.isControlRecord) message.isControlRecord = inTransaction === true && aborting.has(producerId);
    else if (message.key?.equals(ABORT_MARKER)) aborting.delete(producerId);
  }
  partition.abortedTransactions = [];
}

export function correctFetches(): void {
  decodeLargeBatches();
  const prototype = prototypeOf('./broker/index.js') as {
    fetch: (this: Broker, request: object) => Promise<FetchResponse>;
  };
  const { fetch } = prototype;
  prototype.fetch = async function (request) {
    const response = await fetch.call(this, request);
    for (const { partitions } of response.responses) partitions.forEach(markAborted);
    return response;
  };
}
