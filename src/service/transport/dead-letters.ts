import type { Kafka } from '../../kafka/client.js';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies, Rejection } from '../dependencies.js';
import { isProducerError, noteRejections } from '../partitions/note-rejections.js';
import { TopicWriter } from '../../kafka/producer.js';

/** A record too large for the service may be too large for the topic as well. */
const MOST_LETTER_BYTES = 500_000;
/** After a failure, so that a topic that cannot be written does not slow the good records. */
const REST_MS = 30_000;
/** The partition's good records wait meanwhile. */
const PATIENCE = { failures: 5000, offline: 0 };

/** Counts and logs rejected Kafka records, and copies them to the dead-letter topic with the reason in headers. */
export class DeadLetters {
  private readonly writer: TopicWriter;
  private restingUntil = 0;

  constructor(
    kafka: Kafka,
    private readonly dependencies: Dependencies,
  ) {
    const { topic, deadLetterTopic } = dependencies.config.kafka;
    this.writer = new TopicWriter(kafka, deadLetterTopic ?? `${topic}.rejected`, 1, PATIENCE);
  }

  /** Never fails: a bad record stops nothing. */
  async post(partition: number, rejections: Rejection[]): Promise<void> {
    const { config, metrics, reportError } = this.dependencies;
    const { topic } = config.kafka;
    noteRejections(this.dependencies, rejections, (offset) => ({ topic, partition, offset }));
    const letters = rejections.filter(isProducerError).map(({ position, fault, link, value }) => ({
      key: link,
      value: Buffer.from(value).subarray(0, MOST_LETTER_BYTES),
      headers: {
        reason: fault.reason,
        error: fault.message,
        topic,
        partition: String(partition),
        offset: String(position),
      },
    }));
    if (letters.length === 0) return;
    if (performance.now() >= this.restingUntil) {
      try {
        await this.writer.write(letters);
        return;
      } catch (error) {
        this.restingUntil = performance.now() + REST_MS;
        reportError('dead-letter', { error: messageOf(error) }, 'rejected records did not reach the dead-letter topic');
      }
    }
    metrics.deadLetterFailures.inc(letters.length);
  }

  close(): Promise<void> {
    return this.writer.close();
  }
}
