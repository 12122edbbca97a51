import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { createTopic, eventually, lacks, shared, startKafka, uniqueName } from '../../harness/services.js';
import { program, run } from '../../harness/programs.js';
import { analyzed } from '../../support/service.js';
import {
  COUNTS,
  DEFAULTS,
  deploy,
  expectCleanStop,
  expectUndisturbed,
  LINKS,
  linksShown,
  SHORT_SESSION,
  SLOTS,
  traffic,
  untilCounted,
  untilLogged,
  untilMetric,
  untilNotReady,
} from './deployment.js';

const LACKING = await lacks('kafka', 'redis', 'kcat');

describe.skipIf(LACKING)('a broker', () => {
  let kafka;
  beforeAll(async () => void (kafka = await startKafka({ 'log.cleaner.backoff.ms': 200 })));
  afterAll(() => kafka?.close());

  it('of another cluster may not use the same Redis prefix, until the move is confirmed', async () => {
    const { start, send, check, topic, namespace, openRedis } = await deploy();
    const first = await start();
    await send(traffic(0, 640));
    await untilCounted(first, 640);
    const elsewhere = { kafka: { brokers: kafka.brokers, partitions: 3 } };
    const { status, stderr } = await (await start(elsewhere, { ready: false })).exited;
    expect([status, stderr]).toEqual([1, expect.stringMatching(`prefix ${namespace} belong to .* own redis.prefix`)]);
    expect((await check(elsewhere)).problems).toEqual([expect.stringMatching(/^state: .*redis.prefix/)]);
    expect(await first.metric('tailcast_checkpoints_total', { result: 'fenced' })).toBe(0);

    await first.stop();
    await openRedis().del(`${namespace}:kafka`);
    await createTopic(kafka.brokers, topic, 3);
    const moved = await start(elsewhere);
    expect((await moved.post(traffic(640))).status).toBe(202);
    await expectUndisturbed(moved);
  });

  it('that compacts the topic is warned of, and what it removed is counted', async () => {
    const { start, admin, producer, messagesOf } = await deploy({ brokers: kafka.brokers });
    const topic = uniqueName('compacted');
    const settings = { 'cleanup.policy': 'compact', 'segment.ms': '1', 'min.cleanable.dirty.ratio': '0' };
    const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value }));
    await admin((each) =>
      each.createTopics({ topics: [{ topic, numPartitions: 1, configEntries }], waitForLeaders: false }),
    );
    const records = traffic(0, 320).filter(({ link }) => link === LINKS[0]);
    const write = (some) => eventually(() => producer((each) => each.send({ topic, messages: messagesOf(some) })));
    await write(records.slice(0, 9));
    // This closes the segment, of whose nine records the cleaner keeps one.
    await write(records.slice(9));
    await eventually(async () => {
      const service = await start({ kafka: { topic, group: uniqueName() } });
      await untilLogged(service, { level: 'warn', check: 'compaction' });
      await untilMetric(service, 'kafka_lag_records', 0);
      expect(await service.metric('tailcast_kafka_offsets_lost_total')).toBe(8);
    });
  });

  it('that crashes and returns costs nothing; meanwhile replicas start, stop, and say that they are not ready', async () => {
    const { start, send, untilCommitted } = await deploy({ brokers: kafka.brokers, kafka: SHORT_SESSION });
    const [staying, leaving] = await Promise.all([start(), start()]);
    await send(traffic(0, 640));
    await untilCounted(staying, 640);
    await send(traffic(640, 1024));
    await kafka.stop('SIGKILL');

    await untilNotReady(staying, /not in the Kafka consumer group: .*ECONNREFUSED/);
    await untilLogged(staying, { msg: 'Kafka is unavailable; trying again' });
    expect(await staying.metric('tailcast_kafka_lag_records')).toBeUndefined();
    expect(await linksShown(staying)).toEqual([]);
    expect((await staying.request(`/v1/links/${LINKS[0]}`)).status).toBe(200);
    expect((await staying.post(traffic(1024, 1056))).status).toBe(503);
    await expectCleanStop(leaving);
    const joining = await start({}, { ready: false });
    await untilNotReady(joining, /not in the Kafka consumer group/);

    await kafka.start();
    await Promise.all([staying.untilReady(), joining.untilReady()]);
    await eventually(async () => expect((await staying.post(traffic(1024))).status).toBe(202));
    await expectUndisturbed(joining);
    await untilCommitted();
  });

  it('that hangs holds up no stop, and the last checkpoint is still saved', async () => {
    const { start, send } = await deploy({ brokers: kafka.brokers, kafka: SHORT_SESSION });
    const running = await start();
    await send(traffic(0, 640));
    await untilCounted(running, 640);
    await kafka.freeze();
    onTestFinished(kafka.thaw);
    void running.post(traffic(640, 672)).catch(() => {});
    const starting = await start({}, { ready: false });
    await untilNotReady(running, /not in the Kafka consumer group/);
    await Promise.all([expectCleanStop(running), expectCleanStop(starting)]);
    expect(running.output.stdout).not.toContain('partition not loaded or saved');

    await kafka.thaw();
    await eventually(() => send(traffic(640)));
    await expectUndisturbed(await start());
  });
});

describe.skipIf(LACKING)('offsets', () => {
  it('that retention took become a counted gap', async () => {
    const { start, send, admin, topic } = await deploy();
    const first = await start();
    await send(traffic(0, 640));
    await untilCounted(first, 640);
    await first.stop();
    await send(traffic(640));
    // Records 20 to 24 of the first link: its slots 640 to 799.
    await admin(async (each) => {
      await each.fetchTopicOffsets(topic); // kafkajs deletes nothing before it has the metadata.
      await each.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '25' }] });
    });

    const second = await start({ defaults: { ...DEFAULTS, lateness: '1s' } });
    const [link, ...others] = LINKS;
    const withGap = COUNTS[link].map((count, slot) => (slot >= 640 && slot < 800 ? null : count));
    expect(await second.reportAt(link, SLOTS - 160)).toEqual(await analyzed(link, withGap));
    await expectUndisturbed(second, others);
    expect(await second.metric('tailcast_kafka_offsets_lost_total')).toBe(5);
    await untilLogged(second, {
      msg: expect.stringContaining('Kafka deleted records'),
      partition: 0,
      from: 20,
      lost: 5,
    });
  });

  it('of a topic that was deleted under a running replica begin again, and the links go on', async () => {
    const { start, send, admin, topic, untilCommitted } = await deploy({ kafka: { partitions: 3 } });
    const service = await start();
    await send(traffic(0, 1024));
    await untilCounted(service, 1024);
    await admin((each) => each.deleteTopics({ topics: [topic] }));
    await untilLogged(service, { msg: 'the topic is shorter than it was; reading it again' });
    await eventually(() => send(traffic(1024)));
    await expectUndisturbed(service);
    await untilCommitted();
  });

  it('of a topic that was made again, and has outgrown the old one, are not trusted', async () => {
    const { start, send, admin, topic } = await deploy();
    const first = await start();
    await send(traffic(0, 640));
    await untilCounted(first, 640);
    await first.stop();
    await admin((each) => each.deleteTopics({ topics: [topic] }));
    await createTopic(shared.brokers, topic, 3);
    await eventually(() => send(traffic(640)));
    const second = await start();
    await expectUndisturbed(second);
    await untilLogged(second, {
      msg: expect.stringContaining('not the one that was read before'),
      saved: 20,
      high: 28,
    });
  });

  it('of a batch of 140,000 records are all read', async () => {
    const { start, topic, untilCommitted } = await deploy({ partitions: 1 });
    const value = JSON.stringify(traffic(0, 1)[0]);
    // kafkajs would take minutes to write it.
    const oneBatch = ['batch.num.messages=140000', 'linger.ms=60000', 'queue.buffering.max.messages=200000'];
    const settings = [...oneBatch, 'batch.size=50000000', 'message.max.bytes=50000000'].flatMap((each) => ['-X', each]);
    const writing = run(await program('kcat'), [
      '-P',
      '-b',
      shared.brokers,
      '-t',
      topic,
      '-p',
      '0',
      '-z',
      'gzip',
      ...settings,
    ]);
    writing.child.stdin.end(`${value}\n`.repeat(140_000));
    await writing;
    const service = await start();
    await untilCommitted();
    expect(await service.metric('tailcast_records_total')).toBe(140_000);
  });

  it('of aborted transactions that overlap are not counted', async () => {
    const { start, producer, messagesOf, topic, send } = await deploy();
    const wrong = { topic, messages: messagesOf(traffic(0, 64).map((record) => ({ ...record, packets: 999 }))) };
    const options = (name) => ({ transactionalId: topic + name, idempotent: true, maxInFlightRequests: 1 });
    const aborted = (name, meanwhile) =>
      producer(async (each) => {
        const transaction = await each.transaction();
        await transaction.send(wrong);
        await meanwhile();
        await transaction.abort();
      }, options(name));
    await aborted('outer', () => aborted('inner', () => send(traffic(0, 640))));
    await send(traffic(640));
    const service = await start();
    await expectUndisturbed(service);
    expect(await service.metric('tailcast_records_total')).toBe(traffic().length);
  });

  it('of transaction markers and aborted records are neither lag nor loss', async () => {
    const { start, producer, messagesOf, topic, untilCommitted } = await deploy();
    const service = await start();
    const options = { transactionalId: topic, idempotent: true, maxInFlightRequests: 1 };
    const wrong = traffic(640).map((record) => ({ ...record, packets: 999 }));
    await producer(async (each) => {
      for (const [records, end] of [
        [traffic(0, 640), 'commit'],
        [wrong, 'abort'],
        [traffic(640), 'commit'],
        [wrong, 'abort'],
      ]) {
        const transaction = await each.transaction();
        await transaction.send({ topic, messages: messagesOf(records) });
        await transaction[end]();
        await untilCommitted();
      }
    }, options);
    await expectUndisturbed(service);
    await untilMetric(service, 'kafka_lag_records', 0);
    expect(await service.metric('tailcast_kafka_offsets_lost_total')).toBe(0);
  });

  it('yet to be read keep a link from expiring', async () => {
    const { start, send, openRedis, key } = await deploy();
    const first = await start();
    await send(traffic(0, 640));
    await untilCounted(first, 640);
    await first.stop();
    // As after an outage longer than expireAfter.
    const redis = openRedis();
    for (const [partition, link] of LINKS.entries()) {
      const head = JSON.parse(await redis.hget(key(partition), `link:${link}`));
      await redis.hset(key(partition), `link:${link}`, JSON.stringify({ ...head, seenAt: 0 }));
      await redis.del(key(partition, 'checksums'));
    }
    await send(traffic(640));
    await expectUndisturbed(await start());
  });
});
