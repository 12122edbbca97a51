import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, lacks, startKafka } from '../../harness/services.js';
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

const LACKING = await lacks('kafka', 'redis');

describe.skipIf(LACKING)('a broker', () => {
  let kafka;
  beforeAll(async () => void (kafka = await startKafka()));
  afterAll(() => kafka?.close());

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
    }
    await send(traffic(640));
    await expectUndisturbed(await start());
  });
});
