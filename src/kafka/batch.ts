import type { EachBatchPayload } from 'kafkajs';
import type { RawMessage } from './internals.js';

export interface Message {
  offset: number;
  value: Buffer;
  /** When it was produced, in epoch milliseconds. */
  timestamp: number;
  /** How many offsets just before it compaction has removed. */
  compacted: number;
}

/** One or more messages of one partition. */
export interface Batch {
  partition: number;
  messages: Message[];
  /** The offset that the fetch asked for. */
  from: number;
  /** That of the last message, or of a transaction marker after it. */
  lastOffset: number;
  /** Whether the partition was sought elsewhere since this was fetched. */
  isStale: () => boolean;
  pause: () => void;
  /** The next fetch begins after this offset. */
  resolve: (offset: number) => void;
  /** kafkajs sends none of its own during a batch. */
  heartbeat: () => Promise<void>;
}

/** Markers and aborted records have offsets too, so one that the fetch lacks altogether was compacted away. */
function messagesOf(fetched: RawMessage[], from: number): Message[] {
  const messages: Message[] = [];
  let [next, compacted] = [from, 0];
  for (const { offset: text, value, timestamp, isControlRecord } of fetched) {
    const offset = Number(text);
    compacted += offset - next;
    next = offset + 1;
    if (isControlRecord) continue;
    messages.push({ offset, value: value ?? Buffer.alloc(0), timestamp: Number(timestamp), compacted });
    compacted = 0;
  }
  return messages;
}

export function batchOf(payload: EachBatchPayload, onResolve: (offset: number) => void): Batch {
  const batch = payload.batch as typeof payload.batch & { fetchedOffset: string; messagesWithinOffset: RawMessage[] };
  const from = Number(batch.fetchedOffset);
  return {
    partition: batch.partition,
    messages: messagesOf(batch.messagesWithinOffset, from),
    from,
    lastOffset: Number(batch.lastOffset()),
    isStale: () => payload.isStale(),
    pause: () => payload.pause(),
    resolve: (offset) => {
      payload.resolveOffset(String(offset));
      onResolve(offset);
    },
    heartbeat: () => payload.heartbeat(),
  };
}
