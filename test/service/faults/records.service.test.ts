import { describe, expect, it, onTestFinished } from 'vitest';
import { inBatches } from '../../../src/kafka/batches.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { eventually, lacks, uniqueName } from '../../harness/services.js';
import { recordsOf } from '../../support/traffic.js';
import {
  COUNTS,
  DEFAULTS,
  deploy,
  expectUndisturbed,
  LINKS,
  linksShown,
  START,
  steadyCounts,
  traffic,
  untilLogged,
  untilMetric,
} from './deployment.js';

const YEAR = 365 * 86_400_000;

/** The first `count` dead letters, with their parts as text. */
async function deadLetters({ client, topic }, count) {
  const consumer = client.consumer({ groupId: uniqueName('letters'), maxWaitTimeInMs: 100 });
  onTestFinished(() => consumer.disconnect());
  const letters = [];
  await consumer.connect();
  await consumer.subscribe({ topic: `${topic}.rejected`, fromBeginning: true });
  await consumer.run({
    eachMessage: async ({ message: { value, headers } }) => {
      const texts = Object.entries({ ...headers, value }).map(([name, bytes]) => [name, String(bytes)]);
      letters.push(Object.fromEntries(texts));
    },
  });
  await eventually(() => letters.length >= count);
  return letters;
}

describe.skipIf(await lacks('kafka', 'redis'))('records on Kafka', () => {
  it('may be repeated, and shuffled within the lateness, across a restart', async () => {
    const { start, send, untilCommitted } = await deploy({ defaults: { ...DEFAULTS, lateness: '3s' } });
    const random = seededRandom(2);
    const sent = [...traffic(), ...traffic().filter(() => random.uniform() < 0.5)]
      .map((record) => ({ record, time: record.start + 2500 * random.uniform() }))
      .sort((one, other) => one.time - other.time)
      .map(({ record }) => record);
    const first = await start();
    await send(sent.slice(0, 120));
    await untilCommitted();
    await first.stop();
    const second = await start();
    await send(sent.slice(120));
    await expectUndisturbed(second);
    expect(await second.metric('tailcast_records_rejected_total')).toBe(0);
  });

  it('that are bad or past a limit go to the dead-letter topic with their reason, and cost the others nothing', async () => {
    const deployment = await deploy({ partitions: 1, maxLinks: 3 });
    const { start, produce, messagesOf, topic } = deployment;
    const [good] = traffic();
    const changed = (changes) => JSON.stringify({ ...good, ...changes });
    const bad = [
      ['json', '{"link": '],
      ['json', null],
      ['json', '['.repeat(100_000)],
      ['too-large', changed({ padding: ' '.repeat(4 * 2 ** 20) })],
      ['too-large', changed({ packets: Array(262_145).fill(0) })],
      ['link', changed({ link: 'x'.repeat(257) })],
      ['link', changed({ link: 'two\nlines' })],
      ['start', changed({ start: 'yesterday' })],
      ['slot-width', changed({ slotMs: 0 })],
      ['counts', changed({ packets: [-1] })],
      ['future', changed({ start: Date.now() + YEAR })],
      ['unit', changed({ packets: undefined, bytes: 1 })],
      ['too-many-links', changed({ link: 'fourth' })],
      ['grid', changed({ slotMs: 20 })],
      ['conflict', changed({ packets: [999] })],
    ];
    const service = await start();
    const before = messagesOf(traffic(0, 640));
    await produce(before);
    for (const [, value] of bad) await produce([{ value }]);
    await produce(messagesOf(traffic(640)));
    await expectUndisturbed(service);

    expect(await deadLetters(deployment, bad.length)).toEqual(
      bad.map(([reason, value], index) => ({
        reason,
        error: expect.any(String),
        topic,
        partition: '0',
        offset: String(before.length + index),
        value: (value ?? '').slice(0, 500_000),
      })),
    );
    for (const [reason] of bad) {
      const count = bad.filter(([other]) => other === reason).length;
      expect(await service.metric('tailcast_records_rejected_total', { reason })).toBe(count);
    }
  });

  it('that are bad by the thousand are all counted, and few are logged', async () => {
    const { start, produce, untilCommitted } = await deploy({ partitions: 1 });
    const service = await start();
    await produce(Array(3000).fill({ value: 'junk' }));
    await untilCommitted();
    expect(await service.metric('tailcast_records_rejected_total', { reason: 'json' })).toBe(3000);
    // Ten lines in ten seconds, for as long as the wait above may last.
    expect(service.logs().filter(({ msg }) => msg === 'record rejected').length).toBeLessThanOrEqual(70);
  });

  it('go on being read when the dead-letter topic takes nothing', async () => {
    const deadLetterTopic = uniqueName('letters');
    const { start, produce, send, admin } = await deploy({ kafka: { deadLetterTopic } });
    const topics = [{ topic: deadLetterTopic, configEntries: [{ name: 'max.message.bytes', value: '1' }] }];
    await admin((each) => each.createTopics({ topics, waitForLeaders: false }));
    const service = await start();
    await produce([{ value: 'junk' }]);
    await send(traffic());
    await expectUndisturbed(service);
    await untilMetric(service, 'dead_letter_failures_total', 1);
    await untilLogged(service, { msg: 'rejected records did not reach the dead-letter topic' });
  });

  it("may leave a year's gap, shift their grid or change their width, and the state that is saved stays small", async () => {
    const { start, send, openRedis, key } = await deploy({ partitions: 1, defaults: { ...DEFAULTS, lateness: '1s' } });
    const counts = COUNTS[LINKS[0]].slice(0, 600);
    const twice = (link, early, late) => [...recordsOf(link, counts, early), ...recordsOf(link, counts, late)];
    const service = await start();
    await send([
      ...twice('gap', { start: START - YEAR }, { start: START }),
      ...twice('shift', { start: START }, { start: START + 6004 }),
      ...twice('width', { start: START }, { start: START + 6000, slotMs: 20 }),
    ]);
    const codes = ({ warnings }) => warnings.map(({ code }) => code);
    expect((await service.reportAt('gap', 1200)).stats.mean).toBeCloseTo(counts.reduce((a, b) => a + b) / 600, 9);
    expect(codes(await service.reportAt('shift', 1200))).toContain('off-grid');
    await eventually(async () => {
      const report = await service.reportAt('width', 600);
      expect([report.slotSeconds, codes(report)]).toEqual([0.02, expect.arrayContaining(['restarted'])]);
    });
    // For each link a head, a track record, and a window of 1,024 slots in up to nine blocks; three fields of its own.
    expect(await openRedis().hlen(key(0))).toBeLessThanOrEqual(3 * 11 + 3);
  });

  it('of a long history on one partition show as lag past maxCatchUpSlots, and do not hold up the others', async () => {
    const { start, send } = await deploy({
      defaults: { ...DEFAULTS, horizon: 1024 },
      workers: 1,
      maxCatchUpSlots: 20_000,
    });
    const [replayed, live] = LINKS;
    // A partition is read for a second at a turn, in which a quick machine takes 250,000 slots. This lasts many turns.
    const history = recordsOf(replayed, steadyCounts(4_000_000), { size: 1000 });
    for (const batch of inBatches(history, 900_000, (record) => JSON.stringify(record).length)) await send(batch);
    await send(recordsOf(live, [1, 2, 3], { start: START }));
    const service = await start();
    await eventually(async () => (await service.metric('tailcast_records_total')) > 1);
    await send(recordsOf(live, [4], { start: START + 30 }));
    await service.reportAt(live, 4);
    const lag = await service.metric('tailcast_kafka_lag_records', { partition: '0' });
    expect(lag).toBeGreaterThan(0);
    expect(lag).toBeLessThan(history.length);
  });

  it('that stop coming take the forecast series with them, and in the end the link and its state', async () => {
    const { start, send, openRedis, key } = await deploy({ partitions: 1 });
    const [link] = LINKS;
    const service = await start({ defaults: { ...DEFAULTS, staleAfter: '1s' } });
    await send(recordsOf(link, COUNTS[link].slice(0, 600)));
    await service.reportAt(link, 600);
    await untilMetric(service, 'link_info', 1, { link, state: 'stale' });
    expect(await service.metric('tailcast_queue_overflow_probability')).toBeUndefined();
    await service.stop();

    const next = await start({ expireAfter: '1s' });
    await eventually(async () => expect((await next.request(`/v1/links/${link}`)).status).toBe(404));
    expect(await linksShown(next)).toEqual([]);
    const redis = openRedis();
    expect((await redis.hkeys(key(0))).sort()).toEqual(['offset', 'revision', 'topic', 'version']);
    expect(await redis.exists(key(0, 'reports'), key(0, 'summaries'))).toBe(0);
  });
});
