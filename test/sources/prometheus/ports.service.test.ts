import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { configSchema } from '../../../src/config/schema.js';
import { prometheusSource } from '../../../src/sources/prometheus/source.js';
import { eventually, lacks, startRedis } from '../../harness/services.js';
import { slotsOf, warningsOf } from '../../ingest/collectors/messages.js';
import { tailcast } from '../../support/cli.js';
import { startService } from '../../support/service.js';
import { counted, PASSWORD, startPolledPrometheus, startVictoriaMetrics } from './server.js';

// Expected values are those that each port's story is made from. Slot n lies between polls n and n + 1.
const POLL = 60_000;
const END = Math.floor(Date.now() / POLL) * POLL;
const TIMES = Array.from({ length: 11 }, (_, poll) => END - (10 - poll) * POLL);
const rising = (step, times = TIMES) => counted(times, () => step);
const levels = (...values) => TIMES.map((time, poll) => [time, values[poll] ?? values.at(-1)]);
const where = (polls, test) => polls.filter((_, poll) => test(poll));
const all = (value) => Array(10).fill(value);

/** Series as `[metric, labels, polls]`. A metric's value is its polls, or `[labels, polls]` for each of its series. */
const seriesOf = (labels, metrics) =>
  Object.entries(metrics).flatMap(([metric, given]) =>
    (typeof given[0][0] === 'number' ? [[{}, given]] : given).map(([more, polls]) => [
      metric,
      { ...labels, ...more },
      polls,
    ]),
  );
const USUAL = {
  ifHCOutOctets: rising(50_000),
  ifHCOutUcastPkts: rising(100),
  ifOutDiscards: rising(0),
  ifHighSpeed: levels(1000),
};
const snmp = (instance, ifName, metrics = {}, labels = {}) =>
  seriesOf({ instance, ifName, ...labels }, { ...USUAL, ...metrics });
const node = (device, metrics) =>
  seriesOf(
    { instance: 'node', device },
    {
      node_network_transmit_bytes_total: rising(50_000),
      node_network_transmit_drop_total: rising(0),
      node_network_speed_bytes: levels(125e6),
      ...metrics,
    },
  );
const gapped = (polls) => where(polls, (poll) => poll < 3 || poll > 4);
const isDown = (poll) => poll === 4 || poll === 5;

const byObject = (values, polls) =>
  Object.entries(values).map(([cbQosObjectsIndex, value]) => [{ cbQosObjectsIndex }, polls(value)]);

const HISTORY = [
  ...snmp('sw', 'upgraded', { ifHighSpeed: levels(1000, 1000, 1000, 1000, 10_000) }),
  ...snmp('sw', 'failed', { ifHighSpeed: levels(1000, 1000, 1000, 0) }),
  ...snmp('sw', 'shut', { ifOperStatus: levels(1, 1, 1, 1, 1, 1, 1, 1, 2) }),
  ...snmp('sw', 'spare', { ifHCOutOctets: rising(0), ifOperStatus: levels(2) }),
  ...snmp('sw', 'gap', {
    ifHCOutOctets: gapped(USUAL.ifHCOutOctets),
    ifOutDiscards: gapped(levels(0, 0, 0, 0, 0, 90)),
  }),
  ...snmp('sw', 'rebooted', {
    ifHCOutOctets: gapped(levels(70, 80, 90, 0, 0, 10)),
    ifOutDiscards: gapped(levels(0, 0, 0, 0, 0, 90)),
  }),
  ...snmp('sw', 'cleared', { ifCounterDiscontinuityTime: levels(0, 0, 9000) }),
  ...snmp('sw', 'london-uplink', { ifOutDiscards: rising(20) }),
  ...snmp('sw', 'tap1', { ifType_info: [[{ ifType: 'ethernetCsmacd' }, levels(1)]] }),
  ...[1, 2].flatMap((ifIndex) =>
    seriesOf({ instance: 'sw', ifDescr: 'nic', ifIndex: `${ifIndex}` }, { ifHCOutOctets: rising(ifIndex) }),
  ),
  ...seriesOf(
    { instance: 'sw', ifName: 'renumbered' },
    {
      ifHCOutOctets: [3, 4].map((index) => [
        { ifIndex: `${index}` },
        where(rising(5), (poll) => poll < 5 === (index === 3)),
      ]),
    },
  ),
  ...['lo', 'eth0'].flatMap((name) => snmp('linux', name, { ifOutDiscards: rising(20) })),
  ...node('shaped', {
    node_qdisc_drops_total: [[{ kind: 'tbf' }, rising(7)]],
    node_qdisc_backlog: [[{ kind: 'tbf' }, levels(9, 1, 2, 3)]],
  }),
  ...node('bare', { node_qdisc_drops_total: [[{ kind: 'noqueue' }, rising(0)]] }),
  ...node('modem', { node_network_up: levels(0), node_network_info: [[{ operstate: 'unknown' }, levels(1)]] }),
  ...node('flapped', {
    node_network_info: ['up', 'down'].map((operstate) => [
      { operstate },
      where(levels(1), (poll) => isDown(poll) === (operstate === 'down')),
    ]),
  }),
  ...node('unplugged', { node_network_up: levels(1, 1, 1, 1, 1, 1, 1, 1, 0) }),
  ...snmp('juniper', 'xe0', {}, { ifIndex: '501', job: 'a' }),
  ...['a', 'b'].flatMap((job) =>
    [
      ['501', '0', 100],
      ['501', '1', 20],
      ['502', '0', 9000],
    ].flatMap(([jnxCosQstatIfIndex, jnxCosQstatQueueNr, depth]) =>
      seriesOf(
        { instance: 'juniper', job, jnxCosQstatIfIndex, jnxCosQstatQueueNr },
        {
          jnxCosQstatDepthPeak: levels(0, depth, 2 * depth),
          jnxCosQstatTxedBytes: rising(depth),
          jnxCosQstatTailDropPkts: rising(2),
          jnxCosQstatTotalRedDropPkts: rising(1),
        },
      ),
    ),
  ),
  ...snmp('cisco', 'Gi1', {}, { ifIndex: '3' }),
  ...seriesOf(
    { instance: 'cisco', cbQosPolicyIndex: '48' },
    { cbQosIfIndex: levels(3), cbQosQueueingCurrentQDepth: [[{ cbQosObjectsIndex: '7' }, levels(4)]] },
  ),
  // A shaper, whose class map 2 holds the policy 4. Of that one's class maps, 9 only marks, and has no queue.
  ...snmp('cisco', 'Gi2', {}, { ifIndex: '4' }),
  ...seriesOf(
    { instance: 'cisco', cbQosPolicyIndex: '64' },
    {
      cbQosIfIndex: levels(4),
      cbQosParentObjectsIndex: byObject({ 1: 0, 2: 1, 3: 2, 4: 2, 5: 4, 6: 5, 7: 4, 8: 7, 9: 4 }, levels),
      cbQosConfigIndex: byObject({ 2: 1593, 5: 77, 7: 1593, 9: 78 }, levels),
      cbQosCMPostPolicyByte64: byObject({ 2: 900, 5: 100, 7: 800, 9: 50 }, rising),
      cbQosQueueingDiscardPkt64: byObject({ 3: 6, 6: 1, 8: 5 }, rising),
    },
  ),
  ...Object.entries({ 77: 'voice', 1593: 'class-default' }).flatMap(([cbQosConfigIndex, cbQosCMName]) =>
    seriesOf({ instance: 'cisco', cbQosConfigIndex, cbQosCMName }, { cbQosCMName: levels(1) }),
  ),
  ...snmp('sonic', 'Ethernet1'),
  ...seriesOf({ instance: 'sonic', port: 'Ethernet1' }, { watermark_cells: [[{ queue: '3' }, levels(10)]] }),
];
const QUEUES = [
  { peakBacklog: 'watermark_cells', interface: 'port', unit: '208B' },
  { backlog: 'cbQosQueueingCurrentQDepth', unit: '1pkt' },
];

/** Runs the source until the test ends, and gives the records that it sends as they come. */
function watch(url, settings, selector, links?) {
  const config = {
    ...configSchema.parse({ prometheus: settings }),
    secrets: settings.username ? { prometheusPassword: PASSWORD } : {},
  };
  const [records, messages, ending] = [[], [], new AbortController()];
  const tell = (message) => messages.push(message);
  const source = prometheusSource({ url, selector }, config, { info: tell, warn: tell });
  const running = source({ send: async (batch) => void records.push(...batch), links }, ending.signal);
  onTestFinished(() => (ending.abort(), running));
  const loaded = eventually(() => messages.some((message) => message.startsWith('loaded')), { timeout: 30_000 });
  return Promise.race([running, loaded]).then(() => ({ records, messages }));
}

/** Each slot's capacity in Mbit/s, negative while the port is down. */
const statesOf = (records, link) =>
  records
    .filter((record) => record.link === link)
    .flatMap(({ bytes, port }) =>
      Array(bytes.length).fill((port.capacity?.amount / 125_000) * (port.operStatus ? -1 : 1)),
    );

function expectStories({ records, messages }) {
  const slots = (name, field?) => slotsOf(records, `${name}/tx`, field);
  const states = (name) => statesOf(records, `${name}/tx`);
  const codes = (name) => Object.keys(warningsOf(records, `${name}/tx`));
  expect(messages.filter((message) => !/^(found|loaded)/.test(message))).toEqual([]);

  expect(states('sw/upgraded')).toEqual(all(10_000).fill(1000, 0, 3));
  expect(states('sw/failed')).toEqual(all(1000).fill(-1000, 2));
  expect(states('node/flapped')).toEqual(all(1000).fill(-1000, 3, 5));
  for (const name of ['sw/shut', 'node/unplugged']) expect(states(name), name).toEqual(all(1000).fill(-1000, 7));
  for (const name of ['sw/london-uplink', 'sw/tap1', 'node/modem']) expect(states(name), name).toEqual(all(1000));
  expect(states('sw/spare')).toEqual([]);

  expect([slots('sw/gap'), slots('sw/gap', 'drops')]).toEqual([all(50_000).fill(null, 2, 5), all(0).fill(30, 2, 5)]);
  expect(slots('sw/rebooted', 'drops')).toEqual(all(0).fill(null, 2, 5));
  expect(slots('sw/cleared')).toEqual(all(50_000).fill(null, 1, 2));
  expect(['sw/nic@1', 'sw/nic@2', 'sw/renumbered'].map((name) => slots(name))).toEqual([
    all(1),
    all(2),
    all(5).fill(null, 4, 5),
  ]);

  expect([slots('sw/london-uplink', 'packets'), codes('sw/london-uplink')]).toEqual([all(80), []]);
  expect([slots('linux/eth0', 'packets'), codes('linux/eth0')]).toEqual([all(100), ['partial-drops']]);
  expect([slots('node/shaped', 'drops'), codes('node/shaped')]).toEqual([all(7), ['complex-qdisc']]);
  expect(codes('node/bare')).toEqual(['partial-drops']);

  const classes = {
    'juniper/xe0': { 'bytes@0': 100, 'bytes@1': 20, 'drops@1': 3, bytes: 50_000 },
    'cisco/Gi2': {
      'bytes@voice': 100,
      'drops@voice': 1,
      'bytes@class-default': 800,
      'drops@class-default': 5,
      drops: 6,
    },
  };
  for (const [name, columns] of Object.entries(classes))
    for (const [column, count] of Object.entries(columns))
      expect(slots(name, column), `${name} ${column}`).toEqual(all(count));

  expect(slots('node/shaped', 'backlog').slice(0, 4)).toEqual([1, 2, 3, 3]);
  expect([slots('juniper/xe0', 'peakBacklog'), slots('juniper/xe0', 'drops')]).toEqual([
    all(240).fill(120, 0, 1),
    all(6),
  ]);
  expect([slots('cisco/Gi1', 'backlog'), slots('sonic/Ethernet1', 'peakBacklog')]).toEqual([
    all(4 * 500),
    all(10 * 208),
  ]);
}
const SELECTOR = 'ifName!="lo",job!="node"';

describe.skipIf(await lacks('promtool', 'prometheus', 'prometheus-node-exporter', 'openssl'))(
  'ports in a Prometheus',
  () => {
    let prometheus;
    beforeAll(async () => (prometheus = await startPolledPrometheus(HISTORY)) && undefined);
    afterAll(() => prometheus?.close());

    it('are read as their stories have it', async () => {
      expectStories(await watch(prometheus.url, { ...prometheus.config.prometheus, queues: QUEUES }, SELECTOR));
    });
  },
);

describe.skipIf(await lacks('victoria-metrics', 'redis'))('ports in a VictoriaMetrics', () => {
  let victoria;
  beforeAll(async () => (victoria = await startVictoriaMetrics(HISTORY)) && undefined);
  afterAll(() => victoria?.close());

  it('are read as their stories have it', async () => {
    expectStories(await watch(victoria.url, { queues: QUEUES }, SELECTOR));
  });

  it('keep their last speed after a restart, however long they have been down', async () => {
    const times = Array.from({ length: 201 }, (_, poll) => END - (200 - poll) * POLL);
    const ifHighSpeed = times.map((time, poll) => [time, poll < 5 ? 100 : 0]);
    await victoria.add(seriesOf({ instance: 'old', ifName: 'p' }, { ifHCOutOctets: rising(0, times), ifHighSpeed }));
    const positions = new Map(
      ['rx', 'tx'].map((way) => [`old/p/${way}`, { slotMs: POLL, slots: 198, newest: END - 2 * POLL }]),
    );
    const links = { positions: async () => positions, originOf: async () => times[0] };
    const { records } = await watch(victoria.url, {}, 'instance=~"old|cisco"', links);
    expect(statesOf(records, 'old/p/tx')).toEqual([-100, -100]);
  });

  it('cost next to nothing once they are gone, and are read again when they come back', async () => {
    const now = 1000 * Math.floor(Date.now() / 1000);
    const polls = (ago, count) =>
      rising(
        1,
        Array.from({ length: count }, (_, poll) => now - ago + 1000 * poll),
      );
    const veth = (number, given) =>
      seriesOf({ instance: `pod${number}`, device: 'veth', site: 'k8s' }, { node_network_transmit_bytes_total: given });
    await victoria.add(
      Array.from({ length: 40 }, (_, number) => veth(number, polls(3_600_000, 2 + (number % 2) * 20))).flat(),
    );
    const queries = [];
    const proxy = createServer(async ({ url }, response) => {
      queries.push(decodeURIComponent(url));
      response.end(await (await fetch(victoria.url + url)).text());
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close().closeAllConnections());
    const { records } = await watch(`http://127.0.0.1:${proxy.address().port}`, {}, 'site="k8s"');
    queries.length = 0;
    await eventually(() => queries.filter((query) => query.includes('count_over_time')).length >= 4);
    expect(queries.filter((query) => query.includes('pod'))).toEqual([]);
    await victoria.add(veth(1, polls(50_000, 10)));
    await eventually(() => records.some(({ start, bytes }) => start + 1000 * bytes.length > now - 60_000));
  });

  it('get their history again after maxLinks is raised, and after Redis is emptied', async () => {
    const times = (count, end) => Array.from({ length: count }, (_, poll) => end - 1000 * (count - 1 - poll));
    const poll = (at) =>
      victoria.add(
        ['a', 'b'].flatMap((ifName) =>
          ['In', 'Out'].map((way) => [
            `ifHC${way}Octets`,
            { instance: 'lost', ifName },
            at.map((time) => [time, time]),
          ]),
        ),
      );
    const second = () => 1000 * Math.floor(Date.now() / 1000);
    await poll(times(200, second()));
    const polling = setInterval(() => poll(times(3, second())).catch(() => {}), 1000);
    const redis = await startRedis();
    onTestFinished(() => (clearInterval(polling), redis.close()));
    const args = ['--prometheus', victoria.url, '--selector', 'instance="lost"'];
    const service = await startService({ defaults: {}, maxLinks: 2, redis: { url: redis.url } }, { args });
    const whole = async () =>
      (await service.request('/v1/links')).body.links?.filter(({ slots }) => slots >= 199).length;
    await eventually(
      async () => (await whole()) === 2 && (await service.metric('tailcast_records_rejected_total')) >= 2,
    );
    service.reload({ maxLinks: 4 });
    await eventually(async () => (await whole()) === 4, { timeout: 60_000 });
    await redis.stop('SIGKILL');
    await redis.start({ keepData: false });
    await eventually(async () => (await whole()) === 4, { timeout: 60_000 });
  });

  it('are tried by check', async () => {
    const check = (selector) => tailcast(['check', '--prometheus', victoria.url, '--selector', selector]);
    const [found, none] = await Promise.all([check('instance="linux"'), check('job="smnp"')]);
    expect(found).toMatchObject({ status: 0, stdout: expect.stringMatching(/has 2 interfaces[^]*--collector\.qdisc/) });
    expect(none).toMatchObject({ status: 1, stdout: expect.stringContaining('matches the selector job="smnp"') });
  });
});
