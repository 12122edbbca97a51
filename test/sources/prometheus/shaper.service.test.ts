// The real path: a kernel shaper, net-snmp, snmp_exporter, node_exporter and Prometheus, all on the router's loopback.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startPort } from '../../harness/kernel/port.js';
import { eventually, lacks, program } from '../../harness/services.js';
import { snmpSeries, writeHistory } from './server.js';

const COLUMNS = {
  ifType: ['2.2.1.3', 'gauge'],
  ifOperStatus: ['2.2.1.8', 'gauge'],
  ifOutDiscards: ['2.2.1.19', 'counter'],
  ifHCOutOctets: ['31.1.1.1.10', 'counter'],
  ifHCOutUcastPkts: ['31.1.1.1.11', 'counter'],
  ifHighSpeed: ['31.1.1.1.15', 'gauge'],
};
const oid = (column) => `1.3.6.1.2.1.${column}`;
const IF_NAME = oid('31.1.1.1.1');
/** Debian ships no snmp.yml. This is the part of the module if_mib that is read, as the generator writes it. */
const IF_MIB = {
  version: 2,
  walk: [IF_NAME, ...Object.values(COLUMNS).map(([column]) => oid(column))],
  metrics: Object.entries(COLUMNS).map(([name, [column, type]]) => ({
    name,
    type,
    oid: oid(column),
    indexes: [{ labelname: 'ifIndex', type: 'gauge' }],
    lookups: [{ labels: ['ifIndex'], labelname: 'ifName', oid: IF_NAME, type: 'DisplayString' }],
  })),
};

/** Polls `out0` as the instances `agent`, `counting` and `node`. The second agent is made to give the shaper's drops. */
async function startPolling({ router, folder }) {
  const file = (name, content, mode = 0o644) => {
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content), { mode });
    return join(folder, name);
  };
  const ifIndex = (await router.run('cat', '/sys/class/net/out0/ifindex')).trim();
  const discards = `.${oid(COLUMNS.ifOutDiscards[0])}`;
  const drops = `#!/bin/sh
[ "$1" = -n ] && [ "$2" != ${discards} ] && exit
printf '${discards}.${ifIndex}\\ncounter\\n'; tc -s qdisc show dev out0 root | sed -n 's/.*dropped \\([0-9]*\\).*/\\1/p'\n`;
  const agents = { agent: [1161, ''], counting: [1162, `pass -p 1 ${discards} ${file('drops', drops, 0o755)}`] };
  for (const [name, [port, more]] of Object.entries(agents)) {
    const config = file(`${name}.conf`, `rocommunity public 127.0.0.1\n${more}\n`);
    const env = { MIBS: '', SNMP_PERSISTENT_DIR: join(folder, name) };
    router.start([await program('snmpd'), '-f', '-C', '-c', config, '-I', '-smux', `udp:127.0.0.1:${port}`], env);
  }
  const modules = `--config.file=${file('snmp.yml', { if_mib: IF_MIB })}`;
  router.start([await program('prometheus-snmp-exporter'), modules, '--web.listen-address=127.0.0.1:9116']);
  const collectors = ['disable-defaults', 'netdev', 'netclass', 'qdisc'].map((name) => `--collector.${name}`);
  router.start([await program('prometheus-node-exporter'), ...collectors, '--web.listen-address=127.0.0.1:9100']);

  const job = (name, target, more = {}) => ({
    job_name: name,
    scrape_interval: '1s',
    static_configs: [{ targets: [target], labels: { instance: name } }],
    ...more,
  });
  const jobs = Object.entries(agents).map(([name, [port]]) =>
    job(name, '127.0.0.1:9116', { metrics_path: '/snmp', params: { target: [`127.0.0.1:${port}`] } }),
  );
  // A past for the plain agent, so that it has a verdict. That it runs Linux is told only by its real answers.
  const past = Array.from({ length: 600 }, (_, poll) => Date.now() - 1000 * (600 - poll));
  const labels = { job: 'agent', instance: 'agent', ifName: 'out0', ifIndex };
  await writeHistory(
    folder,
    snmpSeries(labels, past, (poll) => 2e5 + 1000 * (poll % 7)).filter(([name]) => name in COLUMNS),
  );
  const config = file('prometheus.yml', { scrape_configs: [...jobs, job('node', '127.0.0.1:9100')] });
  const flags = [`--config.file=${config}`, `--storage.tsdb.path=${join(folder, 'data')}`];
  router.start([await program('prometheus'), ...flags, '--web.listen-address=127.0.0.1:9090']);
}

const needs = ['namespaces', 'snmpd', 'prometheus-snmp-exporter', 'prometheus-node-exporter', 'prometheus', 'promtool'];
describe.skipIf(await lacks(...needs))('a polled shaper', () => {
  it('is dropping while it drops where its drops are counted, and is unknown where they are not', async () => {
    const port = await startPort({ rate: 10e6, limit: 15_000 });
    onTestFinished(port.close);
    void port.send('udp', { seconds: 600, low: 2e6, high: 2e6, smallest: 1400 }).catch(() => {});
    await startPolling(port);
    const config = { refreshEvery: '200ms', workers: 0, defaults: { capacity: '10Mbit/s', buffer: '15kB' } };
    const service = await port.serve(config, ['--prometheus', 'http://127.0.0.1:9090']);
    const report = (instance) => service.request(`/v1/links/${encodeURIComponent(`${instance}/out0/tx`)}`);
    const codes = ({ warnings }) => warnings.map(({ code }) => code);
    const untilDropping = (value) =>
      eventually(
        async () => {
          const metrics = await service.request('/metrics');
          for (const instance of ['counting', 'node'])
            expect(metrics).toContain(`tailcast_link_dropping{link="${instance}/out0/tx"} ${value}`);
        },
        { interval: 500 },
      );
    await untilDropping(0);

    // A quarter of the traffic no longer fits.
    await port.tc('qdisc change dev out0 root tbf rate 1500kbit burst 3000 limit 15000');
    await untilDropping(1);
    const [node, agent] = [await report('node'), await report('agent')];
    expect([node.verdict.cause, codes(node).includes('partial-drops')]).toEqual(['dropping', false]);
    expect((await port.counters()).drops).toBeGreaterThan(0);
    expect([agent.verdict.status, agent.measured.lossRatio, codes(agent).includes('partial-drops')]).toEqual([
      'unknown',
      0,
      true,
    ]);

    await port.tc('qdisc change dev out0 root tbf rate 10mbit burst 3000 limit 15000');
    await untilDropping(0);
    expect((await report('node')).verdict.cause).not.toBe('dropping');
  });
});
