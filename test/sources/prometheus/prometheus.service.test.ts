import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { configSchema } from '../../../src/config/schema.js';
import { Discovery } from '../../../src/sources/prometheus/discovery.js';
import { PolledInterface } from '../../../src/sources/prometheus/polled-interface.js';
import { Reader } from '../../../src/sources/prometheus/reader.js';
import { openPrometheus } from '../../../src/sources/prometheus/source.js';
import { eventually, lacks, shared, uniqueName } from '../../harness/services.js';
import { tailcastJson } from '../../support/cli.js';
import { startDaemon } from '../../support/daemon.js';
import { scratchFile } from '../../support/scratch.js';
import { startService } from '../../support/service.js';
import { counted, PASSWORD, snmpSeries, startPolledPrometheus } from './server.js';

const [MINUTE, POLL, DAY] = [60_000, 300_000, 86_400_000];
/** The polls come 70 s after the edges of the slots, and the last of them has just passed. */
const END = Math.floor((Date.now() - 70_000) / POLL) * POLL;
const timesOf = (polls, every = POLL, end = END + 70_000) =>
  Array.from({ length: polls + 1 }, (_, poll) => end - (polls - poll) * every);
/** From 100 Mbit/s at midnight to 500 Mbit/s at noon. */
const daily = (_, time) => Math.round((300 - 200 * Math.cos((2 * Math.PI * time) / DAY)) * 125_000 * 300);
const [WEEKS, HOURS] = [timesOf(9 * 288), timesOf(100)];
const ODD = 'Gi0/2 "a\\b"} or {é';
const port = (instance, ifName, more = {}) => ({ job: 'snmp', instance, ifName, ...more });
const rising = (poll) => 1000 * poll;
const octets = (ifName, polls, more = {}) => ['ifHCOutOctets', port('lab', ifName, more), polls];

const HISTORY = [
  ...snmpSeries(port('sw1', 'Gi0/1', { ifAlias: 'To Zürich' }), WEEKS, daily),
  ...snmpSeries(port('sw1', ODD), WEEKS, daily, (_, time) => Math.round(daily(_, time) / 1e5)),
  ...snmpSeries(port('sw1', 'Vlan10'), timesOf(600), daily),
  octets('renamed', counted(HOURS, rising).slice(0, 40), { ifAlias: 'old' }),
  octets('renamed', counted(HOURS, rising).slice(40), { ifAlias: 'new' }),
  octets('twice', counted(HOURS, rising).toSpliced(50, 1), { job: 'a' }),
  octets('twice', counted(timesOf(100, POLL, END + 20_000), rising), { job: 'b' }),
  octets(
    'reset',
    counted(HOURS, rising).map(([time, value], poll) => [time, poll < 30 ? value : value - 1e9]),
  ),
  octets(
    'slowed',
    counted([...timesOf(1000, MINUTE, HOURS[79]), ...HOURS.slice(80)], (poll) => (poll > 1000 ? 5000 : 1000)),
  ),
];

const needs = ['kafka', 'redis', 'promtool', 'prometheus-node-exporter', 'openssl'];
describe.skipIf(await lacks(...needs))('links from a Prometheus', () => {
  let prometheus;
  beforeAll(async () => (prometheus = await startPolledPrometheus(HISTORY, ['--query.max-samples=4000'])) && undefined);
  afterAll(() => prometheus?.close());

  const args = (selector) => ['--prometheus', prometheus.url, '--selector', selector];
  const serve = (selector, config = {}) =>
    startService({ defaults: {}, ...prometheus.config, ...config }, { args: args(selector), env: prometheus.env });
  const reportOf = async (service, link) => (await service.request(`/v1/links/${encodeURIComponent(link)}`)).body;

  it('plans from the history, with the newest alias of each port', async () => {
    const config = scratchFile('tailcast.yaml', JSON.stringify(prometheus.config));
    const flags = ['--config', config, ...args('ifName=~"Gi0/1|renamed"')];
    const { links } = await tailcastJson(['plan', ...flags], { env: prometheus.env });
    expect(links.map(({ link, description }) => [link, description]).sort()).toEqual([
      ['lab/renamed/tx', 'new'],
      ['sw1/Gi0/1/rx', 'To Zürich'],
      ['sw1/Gi0/1/tx', 'To Zürich'],
    ]);
    // The highest 5% of a cosine begin 9 degrees from its peak.
    const { percentile95, growth, capacity } = links.find(({ link }) => link === 'sw1/Gi0/1/tx');
    expect([percentile95 / 125_000, growth.perMonth, capacity]).toEqual([
      expect.closeTo(497.5, -1),
      expect.closeTo(1, 1),
      125e6,
    ]);
  });

  /** One interface's slots as `[slotMs, counts]`, read as a service would that asks at these times. */
  async function slotsRead(ifName, times) {
    const config = { ...configSchema.parse(prometheus.config), secrets: { prometheusPassword: PASSWORD } };
    const { client, settings } = openPrometheus(
      { url: prometheus.url, selector: `ifName="${ifName}"` },
      config,
      () => {},
    );
    const parts = [client, settings, () => {}, new AbortController().signal];
    const [reader, [found]] = [new Reader(...parts), (await new Discovery(...parts).find(END)).values()];
    const polled = new PolledInterface(found);
    let [slotMs, next, counts] = [0, 0, []];
    for (const now of times) {
      const records = polled.behind ? [] : await reader.follow([polled], now);
      if (polled.behind) records.push(...(await reader.catchUp(polled, now)));
      polled.behind = false;
      for (const record of records) {
        if (record.slotMs === slotMs) expect(record.start).toBe(next);
        else counts = [];
        counts.push(...record.bytes);
        [slotMs, next] = [record.slotMs, record.start + record.bytes.length * record.slotMs];
      }
    }
    return [slotMs, counts];
  }

  it.each([
    ['renamed', []],
    ['twice', []],
    ['reset', [29]],
  ])(
    'gives the differences of the counter for the interface %s, at once or through an outage',
    async (name, missing) => {
      const expected = Array.from({ length: 100 }, (_, slot) => (missing.includes(slot) ? NaN : rising(slot + 1)));
      expect(await slotsRead(name, [HOURS[100]])).toEqual([POLL, expected]);
      expect(await slotsRead(name, [...HOURS.slice(25, 55), ...HOURS.slice(97)])).toEqual([POLL, expected]);
    },
  );

  it('begins again in wider slots when the polls slow down, as a restart would', async () => {
    const [slotMs, counts] = await slotsRead('slowed', HOURS.slice(78));
    expect([slotMs, counts]).toEqual([POLL, Array(221).fill(5000)]);
    expect(await slotsRead('slowed', [HOURS[100]])).toEqual([slotMs, counts]);
  });

  async function expectSwitch(service) {
    const clean = await service.reportAt('sw1/Gi0/1/tx', 9 * 288);
    expect(clean).toMatchObject({ unit: 'bytes', slotSeconds: 300, verdict: { status: 'within-target' } });
    expect(clean.settings).toMatchObject({ capacity: 125e6, window: 4032, horizon: 1008 });
    // Noon's 500 Mbit/s, with 20 B of framing on each packet of 1,000 B.
    const peak = Math.max(...clean.outlook.hours.map((hour) => hour.requiredCapacity));
    expect(peak / (62.5e6 * 1.02)).toBeCloseTo(1, 1);
    const inbound = await service.reportAt('sw1/Gi0/1/rx', 9 * 288);
    expect(inbound.verdict.status).toBe('unknown');
    const lossy = await service.reportAt(`sw1/${ODD}/tx`, 9 * 288);
    expect([lossy.verdict.status, lossy.measured.lossRatio]).toEqual(['at-risk', expect.closeTo(1 / 101, 4)]);
    expect((await service.reportAt('sw1/Vlan10/tx', 600)).verdict.status).toBe('no-forecast');
    expect(await service.metric('tailcast_records_rejected_total')).toBe(0);
  }

  it('serves a verdict and an outlook, and after a restart reads only what is new', async () => {
    const redis = { url: shared.redisUrl, prefix: uniqueName() };
    const first = await serve('instance="sw1"', { redis });
    await expectSwitch(first);
    expect((await first.stop()).status).toBe(0);
    const second = await serve('{instance=~"sw1|lab", ifName!~"s.*|t.*|ren.*"}', { redis });
    await second.reportAt('lab/reset/tx', 99);
    await expectSwitch(second);
    expect(await second.metric('tailcast_slots_total')).toBe(100);
    expect(first.output.stdout + second.output.stdout).not.toContain(PASSWORD);
  });

  it('publishes the same through Kafka, and twice changes nothing', async () => {
    const kafka = { brokers: shared.brokers, topic: uniqueName('slots'), group: uniqueName('group'), partitions: 1 };
    const service = await startService({ defaults: {}, kafka });
    for (const round of [1, 2]) {
      const publish = startDaemon(
        ['publish', ...args('instance="sw1"')],
        { ...prometheus.config, kafka },
        prometheus.env,
      );
      await eventually(async () => (await service.metric('tailcast_slots_total')) === round * 2 * (2 * 9 * 288 + 600));
      expect((await publish.stop()).status).toBe(0);
      await expectSwitch(service);
    }
  });

  it('follows a node_exporter through a restart of Prometheus', async () => {
    const service = await serve('device="lo"');
    const link = `${prometheus.node}/lo/tx`;
    const slots = async () => (await reportOf(service, link)).slots;
    await eventually(async () => (await slots()) >= 3);
    await prometheus.stop();
    await eventually(() => service.output.stdout.includes('trying again'));
    const before = await slots();
    await prometheus.start();
    await eventually(async () => (await slots()) >= before + 3);
    const report = await reportOf(service, link);
    expect(report).toMatchObject({ unit: 'bytes', state: 'warming-up', settings: { capacity: null } });
    expect(report.warnings.map(({ code }) => code)).toContain('partial-drops');
    expect(report.stats.mean).toBeGreaterThan(0);
    expect(await service.metric('tailcast_records_rejected_total')).toBe(0);
  });

  it('names a selector that matches nothing', async () => {
    const service = await serve('job="smnp"');
    await eventually(() => expect(service.output.stdout).toContain('matches the selector job=\\"smnp\\"'));
  });

  it('stops at a wrong password or an unknown authority, and says which', async () => {
    const start = (config, env) => startDaemon(['serve', '--port', 0, ...args('')], config, env).exited;
    const [password, authority] = await Promise.all([
      start(prometheus.config, { TAILCAST_PROMETHEUS_PASSWORD: 'wrong' }),
      start({}, {}),
    ]);
    expect(password).toMatchObject({ status: 1, stderr: expect.stringContaining('answered 401') });
    expect(authority).toMatchObject({ status: 1, stderr: expect.stringContaining('prometheus.tls') });
  });
});
