import { dailyTraffic, polledRecord } from '../support/daily.js';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { read } from '../deploy/files.js';
import { createTopic, eventually, freePort, lacks, shared, startPrometheus, uniqueName } from '../harness/services.js';
import { startDaemon } from '../support/daemon.js';
import { startService } from '../support/service.js';
import { burstyCounts, recordsOf } from '../support/traffic.js';
import { DASHBOARDS, interpolate, variableOptions } from './dashboards.js';

const SLOTS = 1500;
const BYTES = 'edge1.example/Gi0/0/1[2]';
const PACKETS = String.raw`Bob's "core" \ (a|b), {x}+*?^$ é`;
/** What a careless pattern for the first name would match too. */
const LOOKALIKE = 'edge1-example/Gi0/0/12';
const UNLISTED = 'back`tick';

/** A second address for the service. Scraped at both, it shows each link twice, as in a move between replicas. */
async function secondAddress(url) {
  const server = createServer((socket) => {
    const onward = connect(Number(new URL(url).port), '127.0.0.1');
    for (const end of [socket, onward]) end.on('error', () => [socket, onward].forEach((each) => each.destroy()));
    socket.pipe(onward).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

/** Gives the address of a bridge that reads an empty topic. */
async function startBridge(name) {
  const [topic, port] = [`${name}-flows`, await freePort()];
  await createTopic(shared.brokers, topic, 1);
  const bridge = { port, sources: [{ topic, preset: 'goflow2', slot: '1s' }] };
  startDaemon(['bridge'], { kafka: { brokers: shared.brokers, topic: name, group: name }, bridge });
  return `127.0.0.1:${port}`;
}

/** A scraped service with links in both units: at risk and not, stale, and warming up. */
async function startFleet() {
  const name = uniqueName('grafana');
  const service = await startService({
    kafka: { brokers: shared.brokers, topic: name, group: name, partitions: 2 },
    redis: { url: shared.redisUrl },
    defaults: { window: 1024, horizon: 256, target: 0.01, staleAfter: '1h' },
    links: [
      { match: BYTES, capacity: '3000B/s', buffer: 40 },
      { match: 'daily', capacity: '3kpps', buffer: 0 },
      { match: 'queued', capacity: '800pps', classes: [{ name: 'voice', priority: 0, maxDelay: '50ms' }] },
      { match: 'tcp', capacity: '8kpps', buffer: 40, maxDelay: '5ms', transferRate: '100pps' },
      { match: '*', capacity: '800pps', buffer: 40 },
    ],
    groups: [{ name: 'pair', members: ['queued', 'tcp'] }],
  });
  const bridge = await startBridge(name);
  const prometheus = await startPrometheus([new URL(service.url).host, await secondAddress(service.url), bridge], {
    interval: '2s',
  });
  onTestFinished(prometheus.close);
  // A rate needs a sample from before the events.
  await eventually(async () => expect(await prometheus.query('tailcast_ready')).toHaveLength(2));

  await service.post([
    ...recordsOf(BYTES, burstyCounts(SLOTS, 1)).map(({ packets, ...record }) => ({ ...record, bytes: packets })),
    ...recordsOf(PACKETS, burstyCounts(SLOTS, 2)).map((record) => ({ ...record, drops: record.packets.map(() => 1) })),
    ...recordsOf('unseen', Array(600).fill(7), { slotMs: 1000 }).map((record) => ({
      ...record,
      warnings: [{ code: 'spread-flows', message: '' }],
    })),
    ...recordsOf('queued', burstyCounts(SLOTS, 2)).map(({ packets, ...record }) => ({
      ...record,
      classes: { voice: { packets: packets.map(() => 1) }, bulk: { packets } },
    })),
    ...recordsOf('tcp', burstyCounts(SLOTS, 3)),
    ...[LOOKALIKE, UNLISTED].flatMap((link) => recordsOf(link, [1, 2, 3])),
    ...recordsOf('old', [1, 2, 3], { start: Date.now() - 7_200_000 }),
    polledRecord('daily', dailyTraffic({ days: 28, slotMinutes: 60, growth: 0.01 }), { slotMinutes: 60, drops: 0 }),
  ]);
  const reports = [];
  for (const link of [BYTES, PACKETS]) {
    reports.push(await service.reportAt(link, SLOTS));
    const answer = await service.request(`/v1/links/${encodeURIComponent(link)}/admissions`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ flow: { rate: '0.1/slot' } }),
    });
    expect(answer.status).toBe(200);
  }
  return { service, bridge, prometheus, reports };
}

function unitOf({ fieldConfig }, refId) {
  const override = fieldConfig.overrides?.find(({ matcher }) => matcher.options === refId);
  return override?.properties.find(({ id }) => id === 'unit')?.value ?? fieldConfig.defaults.unit;
}

/** Each panel's series by its title. Every query must answer, but for those in the other unit than the link's. */
async function draw(prometheus, { panels }, { link, unit } = {}) {
  const drawn = {};
  for (const panel of panels) {
    drawn[panel.title] = [];
    for (const { expr, refId, legendFormat = '' } of panel.targets) {
      const series = await prometheus.query(interpolate(expr, link));
      const shownAs = unitOf(panel, refId);
      const applies = shownAs !== { bytes: 'pps', packets: 'bps' }[unit];
      expect(series.length > 0, `${panel.title}: ${expr}`).toBe(applies);
      for (const { labels, value } of series) {
        expect(value, expr).toSatisfy(Number.isFinite);
        const legend = legendFormat.replace(/\{\{(\w+)\}\}/g, (_, name) => labels[name] ?? expect.fail(`no ${name}`));
        if (panel.type === 'trend') expect(Number(labels[panel.options.xField]), expr).toBeGreaterThan(0);
        drawn[panel.title].push({ legend, labels, value, shownAs });
      }
    }
    const names = drawn[panel.title].map(({ legend, labels }) => legend || JSON.stringify(labels));
    if (panel.type !== 'table') expect(names, `twins in ${panel.title}`).toEqual([...new Set(names)]);
  }
  return drawn;
}

/** Those panels of the Link dashboard that only some links have data for, by such a link. */
const ONLY_FOR = { daily: /tailcast_outlook_|link_dropping/, queued: /tailcast_class_/, tcp: /_transfer_rate/ };
const onlyFor = ({ targets }) =>
  Object.keys(ONLY_FOR).find((link) => targets.some(({ expr }) => ONLY_FOR[link].test(expr)));
const linkPanels = (link) => ({ panels: DASHBOARDS.link.panels.filter((panel) => onlyFor(panel) === link) });

async function checkFleet(prometheus) {
  const fleet = await draw(prometheus, DASHBOARDS.fleet);
  // Bursts of 20 a slot overflow the link that serves 8, and never the one that serves 30.
  const counts = {
    Links: 9,
    Dropping: 1,
    'At risk': 2,
    'Short of headroom': 2,
    'Groups at risk': 1,
    Stale: 1,
    Unknown: 1,
    'No forecast': 2,
  };
  expect(Object.fromEntries(Object.keys(counts).map((title) => [title, fleet[title][0].value]))).toEqual(counts);
  expect(new Set(fleet['Links by risk'].map(({ labels }) => labels.link)).size).toBe(5);
  const dated = fleet['Links by days until full'].slice(0, 6).filter(({ value }) => value < 3650);
  expect(dated.map(({ labels }) => labels.link)).toEqual(['daily']);
  expect(fleet['Classes that miss their target']).toMatchObject([{ labels: { link: 'queued', class: 'bulk' } }]);
  expect(fleet['Highest risk'].map(({ legend, value }) => [legend, value >= 1]).sort()).toEqual(
    [
      [BYTES, false],
      ['daily', false],
      [PACKETS, true],
      ['queued', true],
      ['tcp', false],
    ].sort(),
  );
  expect(fleet['Stale links']).toMatchObject([{ labels: { link: 'old' }, value: expect.closeTo(7200, -3) }]);
}

async function checkLink(prometheus, report) {
  const { link, unit, forecast } = report;
  const [, links, units] = DASHBOARDS.link.templating.list;
  expect(await variableOptions(prometheus, links)).toEqual(
    [BYTES, PACKETS, LOOKALIKE, 'old', 'unseen', 'daily', 'queued', 'tcp'].sort(),
  );
  expect(await variableOptions(prometheus, units, link)).toEqual([unit]);

  const drawn = await draw(prometheus, linkPanels(undefined), report);
  expect(drawn.Verdict).toMatchObject([{ legend: report.verdict.status }]);
  const capacity = unit === 'bytes' ? { value: 24_000, shownAs: 'bps' } : { value: 800, shownAs: 'pps' };
  expect(drawn['Load against capacity'].find(({ legend }) => legend === 'capacity')).toMatchObject(capacity);
  const tail = drawn['Predicted tail by buffer size, in $unit']
    .map(({ labels, value }) => ({ buffer: Number(labels.buffer), probability: value }))
    .sort((one, other) => one.buffer - other.buffer);
  expect(tail).toEqual(forecast.tail);
  expect(drawn['Model weights'].reduce((sum, { value }) => sum + value, 0)).toBeCloseTo(1, 9);
}

test.skipIf(await lacks('kafka', 'redis', 'prometheus'))(
  'every panel, variable and alert finds its data, and the manual lists every metric',
  { timeout: 300_000 },
  async () => {
    const { service, bridge, prometheus, reports } = await startFleet();
    const soon = (check) => eventually(check, { interval: 1000 });
    await soon(() => checkFleet(prometheus));
    for (const report of reports) await soon(() => checkLink(prometheus, report));
    for (const link of Object.keys(ONLY_FOR))
      await soon(() => draw(prometheus, linkPanels(link), { link, unit: 'packets' }));
    const { events } = (await service.request(`/v1/links/${encodeURIComponent(PACKETS)}/events`)).body;
    expect(await prometheus.query(interpolate(DASHBOARDS.link.annotations.list[0].expr, PACKETS))).toEqual([
      { labels: { kind: 'loss' }, value: expect.closeTo(events.at(-1).start, 0) },
    ]);
    await soon(() => draw(prometheus, DASHBOARDS.service));

    // promtool tests the rules on made-up series, so it cannot tell that a name is wrong.
    const { groups } = parse(read('deploy/prometheus/alerts.yml'));
    const rules = groups.flatMap((group) => group.rules);
    const text = (await service.request('/metrics')).body + (await (await fetch(`http://${bridge}/metrics`)).text());
    const scraped = new Set(text.match(/^tailcast_\w+/gm));
    expect(rules.flatMap(({ expr }) => expr.match(/tailcast_\w+/g)).filter((name) => !scraped.has(name))).toEqual([]);
    // The link that overflows is dropping, so it pages and opens no ticket.
    const firing = (name) => prometheus.query(rules.find(({ alert }) => alert === name).expr);
    expect(await firing('TailcastLinkAtRisk')).toMatchObject([{ labels: { link: PACKETS } }]);
    expect(await firing('TailcastOverflowForecast')).toMatchObject([{ labels: { link: 'queued' } }]);
    expect(await firing('TailcastClassAtRisk')).toMatchObject([{ labels: { link: 'queued', class: 'bulk' } }]);
    expect(await firing('TailcastGroupFailure')).toMatchObject([{ labels: { group: 'pair' } }]);

    const families = text.match(/(?<=^# TYPE )tailcast_(?!(bridge_)?(process|nodejs)_)\w+/gm);
    const listed = read('docs/metrics.md').match(/(?<=^\| (`[^|]*, )?`)tailcast_\w+/gm);
    expect(listed.sort()).toEqual(families.sort());
  },
);
