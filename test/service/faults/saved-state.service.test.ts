import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { eventually, lacks, startRedis } from '../../harness/services.js';
import { analyzed } from '../../support/service.js';
import { recordsOf } from '../../support/traffic.js';
import {
  askAdmission,
  bytesReceived,
  COUNTS,
  DEFAULTS,
  deploy,
  expectUndisturbed,
  forThisTest,
  LINKS,
  SLOTS,
  START,
  steadyCounts,
  traffic,
  untilCounted,
  untilLogged,
  untilMetric,
} from './deployment.js';

/** A deployment whose replica has saved `records` and stopped. */
async function saved(records, options = {}) {
  const deployment = await deploy({ partitions: 1, ...options });
  const service = await deployment.start();
  await deployment.send(records);
  await deployment.untilCommitted();
  const links = new Set(records.map(({ link }) => link)).size;
  await eventually(async () => expect((await service.request('/v1/links')).body.links).toHaveLength(links));
  await service.stop();
  return { ...deployment, redis: deployment.openRedis() };
}

/** After one more poll, the port has the loss of its window, and an outlook that takes more days than that window has. */
async function expectPortKept(service, send, { link, start, slotMs, packets, drops }) {
  await send([{ link, start: start + packets.length * slotMs, slotMs, packets: [15], drops: [0], backlog: [0] }]);
  const { measured, outlook } = await service.reportAt(link, packets.length + 1);
  const total = (counts) => counts.slice(-639).reduce((sum, count) => sum + count);
  expect(measured.lossRatio).toBeCloseTo(total(drops) / (total(drops) + total(packets) + 15), 4);
  expect(outlook.hours).toHaveLength(24);
}

describe.skipIf(await lacks('kafka', 'redis'))('saved state', () => {
  it('that is corrupt costs that link its history, and nothing more', async () => {
    const withHead = (changes) => async (link) => {
      const head = JSON.parse(await redis.hget(key(0), `link:${link}`));
      await redis.hset(key(0), `link:${link}`, JSON.stringify({ ...head, ...changes }));
    };
    const damage = {
      head: (link) => redis.hset(key(0), `link:${link}`, '{"unit":'),
      origin: withHead({ origin: -1e300 }),
      end: withHead({ end: 1e11 }),
      track: (link) => redis.hset(key(0), `track:${link}`, '[]'),
      block: (link) => redis.hset(key(0), `slots:0:${link}`, 'short'),
      counts: (link) => redis.hset(key(0), `slots:0:${link}`, Buffer.alloc(2048, 0xc0)),
      // Good counts, which only the checksum tells from the saved ones.
      altered: (link) => redis.hset(key(0), `slots:0:${link}`, Buffer.alloc(512, 1)),
      missing: (link) => redis.hdel(key(0), `slots:0:${link}`),
      all: (link) => redis.hdel(key(0), `link:${link}`, `track:${link}`, `slots:0:${link}`),
    };
    const victims = Object.keys(damage);
    const recordsAt = (start, counts) => victims.flatMap((link) => recordsOf(link, counts, { start }));
    const { start, send, redis, key } = await saved([...traffic(0, 640), ...recordsAt(START, [1, 2, 3])]);
    for (const link of victims) await damage[link](link);
    // The first release's state has no checksums, so the readers must find the other kinds by themselves.
    const summed = await redis.hkeys(key(0, 'checksums'));
    await redis.hdel(
      key(0, 'checksums'),
      ...summed.filter((field) => /^[123]/.test(field) && !field.endsWith(':altered')),
    );
    await redis.hset(key(0, 'reports'), LINKS[0], 'junk');
    await redis.hset(key(0, 'summaries'), LINKS[0], '{"content":{"warnings":[null]},"newest":0,"staleAt":0}');

    const service = await start();
    const listed = async () => (await service.request('/v1/links')).body.links.map(({ link }) => link);
    await eventually(async () => expect(await listed()).toEqual(LINKS));
    expect(await service.metric('tailcast_link_states_dropped_total')).toBe(victims.length);
    await untilLogged(service, { msg: 'saved state cannot be used; the link begins again', link: 'block' });
    await send([...traffic(640), ...recordsAt(START + 30, [4, 6])]);
    await expectUndisturbed(service);
    for (const link of victims) expect((await service.reportAt(link, 2)).stats.mean).toBe(5);
  });

  it('whose key or offset is overwritten is read again from Kafka', async () => {
    const { start, send, redis, key } = await saved(traffic(0, 640), { partitions: 3 });
    await redis.set(key(0), 'junk');
    await redis.hset(key(1), 'offset', 'junk');
    await redis.set(key(2, 'reports'), 'junk');
    const service = await start();
    await send(traffic(640));
    await expectUndisturbed(service);
    await untilMetric(service, 'state_rebuilds_total', 2);
  });

  it.each([1, 2])('in format version %i is opened with nothing lost', async (version) => {
    const fixture = readFileSync(new URL(`format-${version}.json`, import.meta.url), 'utf8');
    const { config, facts, encoding, keys } = JSON.parse(fixture);
    const { start, send, produce, openRedis, namespace } = await deploy({ partitions: 1, ...config });
    const redis = openRedis();
    for (const [key, fields] of Object.entries(keys)) {
      for (const [field, value] of Object.entries(fields)) {
        const bytes = Buffer.from(value, encoding ?? (field.startsWith('slots:') ? 'base64' : 'utf8'));
        await redis.hset(`${namespace}:${key}`, field, bytes);
      }
    }
    await produce(Array(facts.offset).fill({ value: 'already read' }));
    const service = await start();
    expect((await service.reportAt('edge/1', 1349)).warnings.map(({ code }) => code)).toContain('sampled');
    const retried = await askAdmission(service, 'edge/1', facts.flow, { 'idempotency-key': 'first' });
    // The warnings are those of the report as it now stands, which may have been made anew.
    expect(retried.body).toMatchObject({ ...facts.admitted, warnings: expect.any(Array) });

    // The hole is filled, what waited behind it is not sent again, and two more boundaries pass.
    const counts = JSON.parse(facts.counts);
    const slots = (first, end) => recordsOf('edge/1', counts.slice(first, end), { start: facts.start + 10 * first });
    const seconding = { link: 'edge/2', start: facts.start + 40, slotMs: 20, packets: [6] };
    const wide = ['edge/3', 'edge/4'].map((link) => ({ link, start: facts.start + 30, slotMs: 10, packets: [1] }));
    await send([...slots(facts.hole, 1350), ...slots(1400, 1536), seconding, ...wide]);
    const report = await service.reportAt('edge/1', 1535);
    const window = counts.slice(-640).filter((count) => count !== null);
    expect(report.stats.mean).toBeCloseTo(window.reduce((sum, count) => sum + count) / 639, 9);
    expect(report.stats).toEqual((await analyzed('edge/1', counts, { window: 640 })).stats);
    expect(report.accuracy.horizons).toBe(facts.horizons + 2);
    expect(report.warnings.map(({ code }) => code)).toContain('sampled');
    await eventually(async () => expect((await service.reportAt('edge/2', 2)).stats.mean).toBe(5));
    expect((await service.reportAt('edge/3', 3)).stats.mean).toBeCloseTo((70_000 + 4e9 + 1) / 3, 4);
    expect((await service.reportAt('edge/4', 3)).stats.mean).toBeCloseTo((0.5 + 5e9 + 1) / 3, 4);
    if (facts.polled) await expectPortKept(service, send, JSON.parse(facts.polled));
    for (const name of ['link_states_dropped', 'state_rebuilds', 'records_rejected']) {
      expect(await service.metric(`tailcast_${name}_total`)).toBe(0);
    }
  });

  it('in a newer format is refused, and left as it is', async () => {
    const { start, redis, key } = await saved(traffic(0, 64));
    await redis.hset(key(0), 'version', 3);
    const contents = () =>
      Promise.all(['state', 'reports', 'summaries'].map((each) => redis.hgetallBuffer(key(0, each))));
    const before = await contents();
    const { status, stderr } = await (await start({}, { ready: false })).exited;
    expect([status, stderr]).toEqual([1, expect.stringContaining(`${key(0)} is in format version 3`)]);
    expect(await contents()).toEqual(before);
  });

  it('keeps the history that still applies when the window or the capacity changes', async () => {
    const { start, send } = await saved(traffic(0, 1280));
    const [shorter, longer, faster] = LINKS;
    const links = [
      { match: shorter, window: 512 },
      { match: longer, window: 4096 },
      { match: faster, capacity: '20/slot' },
    ];
    const service = await start({ defaults: DEFAULTS, links });
    await send(traffic(1280));
    const reports = await untilCounted(service, SLOTS);
    const expected = await Promise.all([
      analyzed(shorter, COUNTS[shorter], { window: 512 }),
      // The slots before 256 had left the old window.
      analyzed(longer, COUNTS[longer].slice(256), { window: 4096 }),
      analyzed(faster, COUNTS[faster], { capacity: '20/slot' }),
    ]);
    for (const [index, { stats, settings }] of expected.entries()) {
      expect(reports[index]).toMatchObject({ state: 'ready', stats, settings });
    }
    // What was needed in past horizons does not depend on the capacity, so that record goes on.
    expect(reports[2].accuracy.horizons).toBe(expected[2].accuracy.horizons);
    expect(await service.metric('tailcast_link_states_dropped_total')).toBe(0);
  });

  it('is written in proportion to the new slots, not to the window', async () => {
    const window = 65_536;
    const { url } = await forThisTest(startRedis());
    const { start, send } = await deploy({ partitions: 1, redis: { url } });
    const service = await start({ defaults: { ...DEFAULTS, window, horizon: window } });
    const records = recordsOf('a', steadyCounts(window + 100), { size: 4096 });
    await send(records.slice(0, -1));
    await service.reportAt('a', window);
    const before = await bytesReceived({ url });
    await send(records.slice(-1));
    await service.reportAt('a', window + 100);
    // The window is 8 bytes a slot. What is sent is mostly the report, and this test's own requests for it.
    expect((await bytesReceived({ url })) - before).toBeLessThan((8 * window) / 4);
  });
});
