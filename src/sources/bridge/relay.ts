import { setImmediate as yieldToIo } from 'node:timers/promises';
import type { Source } from '../../ingest/collectors/presets.js';
import { messageReader, type Content } from '../../ingest/collectors/read-message.js';
import { UnreadableMessage } from '../../ingest/collectors/row.js';
import { SlotMaker } from '../../ingest/collectors/slot-maker.js';
import type { SlotRecord } from '../../ingest/slot-record.js';
import { messageOf } from '../../units/input-error.js';
import type { Config } from '../../config/schema.js';
import type { RecordSink } from '../sink.js';
import type { StateStore } from '../../store/store.js';
import { pause } from '../../runtime/timing.js';
import { Checkpoints } from '../../store/bridge/checkpoints.js';
import { oldestBuffer, type Entry } from './partition-buffer.js';
import type { MessageCounters } from './message-counters.js';
import type { TopicHealth } from './topic-health.js';
import type { TopicReader } from './topic-reader.js';

export interface RelayJob {
  config: Config;
  source: Source;
  store: StateStore;
  sink: RecordSink;
  counters: MessageCounters;
  health: TopicHealth;
}

const REST_MS = 250;
/** A round ends at either, so that a backlog too is sent and saved as it goes. */
const ROUND = { ms: 2000, work: 25_000 };
const MESSAGES_A_TURN = 256;

/** Takes messages, oldest first. True if it took all that the topic held when the round began. */
async function readRound(reader: TopicReader, maker: SlotMaker, job: RelayJob, stop: AbortSignal): Promise<boolean> {
  const { source, counters } = job;
  const read = messageReader(source);
  const contentOf = (entry: Entry): Content => (entry.content ??= read(entry.value, entry.sentAt));
  const timeOf = (entry: Entry): number | undefined => {
    const time = contentOf(entry).samples.at(0)?.time;
    if (entry.afterLoss) {
      const lostUntil = Math.min(time ?? Infinity, entry.sentAt > 0 ? entry.sentAt : Date.now());
      maker.position.wholeFrom = Math.max(maker.position.wholeFrom, lostUntil + source.lateness);
    }
    return time;
  };
  for (const buffer of reader.buffers.filter((each) => each.skipEmptied())) {
    counters.log.warn({ partition: buffer.partition }, 'Kafka deleted messages before they were read');
    maker.position.wholeFrom = Date.now();
  }
  const end = { ms: performance.now() + ROUND.ms, work: maker.position.work + ROUND.work };
  for (let taken = 1; !stop.aborted && performance.now() < end.ms && maker.position.work < end.work; taken++) {
    const starved = reader.buffers.some((buffer) => buffer.starved);
    if (starved || taken % MESSAGES_A_TURN === 0) {
      reader.refill();
      await (starved ? pause(5, stop) : yieldToIo());
      continue;
    }
    const buffer = oldestBuffer(reader.buffers, timeOf);
    const entry = buffer?.peek();
    if (!buffer || !entry) return true;
    const { samples, faults } = contentOf(entry);
    for (const sample of samples) {
      try {
        maker.add(sample, Date.now());
      } catch (error) {
        if (!(error instanceof UnreadableMessage)) throw error;
        faults.push(error);
      }
    }
    for (const fault of faults) counters.fault(fault, buffer.partition, entry.offset);
    counters.counts.messages++;
    counters.counts.samples += samples.length;
    buffer.drop();
  }
  return false;
}

/**
 * Turns a topic into slot records until `stop` aborts. Closed slots are saved, with the offsets that made them, before
 * they are sent. So whenever the process dies, a slot is at worst sent again with the same value.
 */
export async function relay(reader: TopicReader, job: RelayJob, stop: AbortSignal): Promise<void> {
  const { config, source, store, sink, counters, health } = job;
  health.fail('opening its saved state');
  const checkpoints = new Checkpoints(store, source);
  const saved = await checkpoints.claim(counters.log);
  const maker = new SlotMaker(source, config, counters.warning, saved.senders, saved.position);
  await reader.begin(saved.offsets);
  counters.log.info({ offsets: Object.fromEntries(reader.offsets()) }, 'reading');

  const send = async (records: SlotRecord[]): Promise<void> => {
    if (records.length === 0) return;
    await sink.send(records);
    counters.counts.records += records.length;
    await checkpoints.save(maker, reader.offsets(), []);
  };
  await send(saved.outbox);

  let lastRound = performance.now();
  while (!stop.aborted) {
    const { messages } = counters.counts;
    await reader.beginRound();
    const began = performance.now();
    const caughtUp = !maker.behind && (await readRound(reader, maker, job, stop));
    // A long wait for Kafka or Redis says nothing of the collectors, which may have been cut off too.
    const records = maker.endRound(caughtUp ? Math.min(began - lastRound, ROUND.ms) : 0, Date.now());
    lastRound = began;
    if (maker.changed.size > 0 || counters.counts.messages > messages) {
      await checkpoints.save(maker, reader.offsets(), records);
      await send(records);
      await reader
        .commit()
        .catch((error: unknown) => counters.log.debug({ error: messageOf(error) }, 'offsets not committed'));
    }
    health.endRound(reader.lag());
    reader.refill();
    if (caughtUp) await pause(REST_MS, stop);
  }
}
