import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { analyzed, LINK_DEFAULTS, startService } from '../support/service.js';
import { burstyCounts, recordsOf } from '../support/traffic.js';

const COUNTS = burstyCounts(1500);
const linkSeries = async (service, link) => (await service.series()).filter(({ labels }) => labels.link === link);

describe('with no Kafka or Redis', () => {
  it.each([0, 2])('reports what analyze does, with %d workers, whatever the link is named', async (workers) => {
    const link = 'edge "1"/xe-0/0/1,{a}\\%é';
    const service = await startService({ workers });
    const records = recordsOf(link, COUNTS);
    expect(await service.post([...records, ...records])).toEqual({ status: 202, body: { accepted: 30, rejected: [] } });
    const report = await service.reportAt(link, 1500);
    expect(report).toEqual(await analyzed(link, COUNTS));
    expect(await service.metric('tailcast_queue_overflow_probability', { link })).toBe(
      report.forecast.overflowProbability,
    );
    expect((await service.request('/v1/links')).body.links).toMatchObject([{ link, state: 'ready', slots: 1500 }]);
    expect((await service.stop()).status).toBe(0);
  });

  it('serves the demo links with forecasts', async () => {
    const service = await startService({ defaults: {} }, { args: ['--demo'] });
    await eventually(async () => {
      const { links } = (await service.request('/v1/links')).body;
      expect(
        links.filter(
          ({ link, state, safeCapacity }) => link.startsWith('demo/') && state === 'ready' && safeCapacity > 0,
        ),
      ).toHaveLength(8);
      expect((await service.request('/v1/links/demo%2Fdaily')).body.outlook.hours).toHaveLength(24);
      expect(links.find(({ link }) => link === 'demo/dropping')).toMatchObject({
        verdict: { status: 'at-risk' },
        lossRatio: expect.toSatisfy((share) => share > 0.01),
      });
    });
    expect((await linkSeries(service, 'demo/bursty')).length).toBeLessThan(70);
  });

  it('takes the good records of a request, and names each bad one by line and reason', async () => {
    const service = await startService({ maxLinks: 1 });
    const [good] = recordsOf('a', [1, 2, 3]);
    const bad = ['{"link": ', '', { ...good, packets: [-1] }, { ...good, start: Date.now() + 3_600_000 }];
    const { status, body } = await service.post([
      ...bad,
      good,
      { ...good, packets: undefined, bytes: 1 },
      { ...good, link: 'b' },
    ]);
    expect([status, body.accepted]).toEqual([400, 1]);
    expect(body.rejected.map(({ line, reason }) => `${line} ${reason}`)).toEqual([
      '1 json',
      '3 counts',
      '4 future',
      '6 unit',
      '7 too-many-links',
    ]);
    expect(await service.metric('tailcast_records_rejected_total', { reason: 'future' })).toBe(1);
    expect(service.logs()).toContainEqual(
      expect.objectContaining({ msg: 'record rejected', line: 3, reason: 'counts' }),
    );
    expect(await service.reportAt('a', 3)).toMatchObject({ state: 'warming-up', forecast: null });
  });

  it("keeps a stale link's report, drops its forecast series, and in the end forgets it", async () => {
    const service = await startService({ expireAfter: '4s' });
    await service.post(recordsOf('old', COUNTS, { start: Date.UTC(2020, 0) }));
    const report = await service.reportAt('old', 1500);
    expect([report.state, report.warnings[0].code, report.forecast.safeCapacity > 0]).toEqual(['stale', 'stale', true]);
    const names = new Set((await linkSeries(service, 'old')).map(({ name }) => name.replace('tailcast_link_', '')));
    expect([...names].sort()).toEqual(['info', 'newest_slot_timestamp_seconds', 'verdict', 'warning']);
    await eventually(async () => expect((await service.request('/v1/links/old')).status).toBe(404));
    expect(await linkSeries(service, 'old')).toEqual([]);
  });

  it('gives a link with no capacity statistics and fits, and can leave the curves out', async () => {
    const service = await startService({ defaults: { window: LINK_DEFAULTS.window }, metrics: { curves: false } });
    await service.post(recordsOf('a', COUNTS));
    expect((await service.reportAt('a', 1500)).models).toContainEqual(
      expect.objectContaining({ model: expect.objectContaining({ kind: 'mmpp2' }) }),
    );
    const names = (await linkSeries(service, 'a')).map(({ name }) => name);
    expect(names).toContain('tailcast_hurst_exponent');
    expect(names.filter((name) => /overflow|autocorrelation/.test(name))).toEqual([]);
  });
});

describe('writing', () => {
  const record = recordsOf('a', [1]);

  it('needs the token, and is closed to web pages even with it', async () => {
    const service = await startService({}, { env: { TAILCAST_TOKEN: 'sesame' } });
    const statusWith = async (headers) => (await service.post(record, headers)).status;
    const authorization = 'Bearer sesame';
    expect(await statusWith({})).toBe(401);
    expect(await statusWith({ authorization: 'Bearer sesam' })).toBe(401);
    expect(await statusWith({ authorization, origin: service.url })).toBe(403);
    expect(await statusWith({ authorization, 'content-type': 'text/plain' })).toBe(415);
    expect(await statusWith({ authorization })).toBe(202);
    expect(service.output.stdout).not.toContain('sesam');
  });

  it('is refused past the limits on size and rate, while probes still answer', async () => {
    const service = await startService({ http: { requestsPerSecond: 5 } });
    // The length alone is refused. A client that went on sending might find the connection closed before it read that.
    const headers = { 'content-type': 'application/json', 'content-length': 17 * 2 ** 20 };
    const large = request(`${service.url}/v1/slots`, { method: 'POST', headers }).on('error', () => {});
    large.write(' ');
    const [response] = await once(large, 'response');
    expect([response.statusCode, await text(response)]).toEqual([413, expect.stringContaining('limit')]);
    large.destroy();
    const replies = await Promise.all(Array.from({ length: 40 }, () => service.request('/v1/links')));
    expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([200, 429]));
    expect((await service.request('/healthz')).status).toBe(200);
  });
});

it('describes its routes, and explains a wrong one', async () => {
  const service = await startService();
  const { paths } = (await service.request('/openapi.json')).body;
  expect(Object.keys(paths)).toEqual(expect.arrayContaining(['/metrics', '/v1/slots', '/v1/links/{link}']));
  expect(await service.request('/v1/links/edge1/eth0')).toMatchObject({
    status: 404,
    body: { error: expect.stringContaining('URL-encode') },
  });
  expect((await service.request('/v1/links/%E0')).status).toBe(400);
});
