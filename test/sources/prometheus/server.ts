import { appendFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { makeCredentials } from '../../harness/credentials.js';
import { freePort } from '../../harness/free-port.js';
import { openLocalSite } from '../../harness/local-site.js';
import { program, run } from '../../harness/programs.js';
import { startServer } from '../../harness/server.js';

export const PASSWORD = 'open-sesame-71';
/** Its bcrypt hash, at the lowest cost. */
const HASH = '$2b$04$k3Tqp1Wbjjfp/EVGnXp2vOXeNz.xujmgwMIycGMUC0CsXxYnDqXYu';

/** A counter's polls as `[time, value]`, from what it adds before each. */
export function counted(times, amountAt) {
  let total = 1e9;
  return times.map((time, poll) => [time, (total += amountAt(poll, time))]);
}

/** What snmp_exporter gives of a gigabit port, as `[metric, labels, polls]`. Both directions carry the same. */
export function snmpSeries(labels, times, bytesAt, dropsAt = () => 0) {
  return [
    ...['In', 'Out'].flatMap((way) => [
      [`ifHC${way}Octets`, labels, counted(times, bytesAt)],
      [`ifHC${way}UcastPkts`, labels, counted(times, (...poll) => Math.round(bytesAt(...poll) / 1000))],
      [`ifHC${way}MulticastPkts`, labels, counted(times, () => 2)],
      [`ifHC${way}BroadcastPkts`, labels, counted(times, () => 1)],
      [`if${way}Discards`, labels, counted(times, dropsAt)],
    ]),
    ['ifHighSpeed', labels, times.map((time) => [time, 1000])],
  ];
}

/** A Prometheus with this history, behind TLS and a password, that scrapes a node_exporter every second. */
export async function startPolledPrometheus(history, flags: string[] = []) {
  const site = openLocalSite('prometheus', await program('prometheus'));
  const [port, exporterPort, { client: tls }] = await Promise.all([freePort(), freePort(), makeCredentials()]);
  const [url, node] = [`https://127.0.0.1:${port}`, `127.0.0.1:${exporterPort}`];
  const file = join(site.folder, 'history.txt');
  for (const [metric, labels, polls] of history) {
    const pairs = Object.entries(labels).map(([label, value]) => `${label}=${JSON.stringify(value)}`);
    // Half a millisecond more, since promtool rounds down.
    const lines = polls.map(([time, value]) => `${metric}{${pairs}} ${value} ${(time + 0.5) / 1000}\n`);
    appendFileSync(file, lines.join(''));
  }
  appendFileSync(file, '# EOF\n');
  const create = 'tsdb create-blocks-from openmetrics --quiet --max-block-duration=10000h history.txt data';
  await run(await program('promtool'), create.split(' '), { cwd: site.folder });

  const collectors = ['--collector.disable-defaults', '--collector.netdev', '--collector.netclass'];
  // Debian's build leaves the loopback out.
  const devices = '--collector.netdev.device-exclude=^$';
  site.run([await program('prometheus-node-exporter'), ...collectors, devices, `--web.listen-address=${node}`]);
  const job = { job_name: 'node', scrape_interval: '1s', static_configs: [{ targets: [node] }] };
  await site.write('prometheus.yml', JSON.stringify({ scrape_configs: [job] }));
  const web = {
    tls_server_config: { cert_file: tls.certFile, key_file: tls.keyFile },
    basic_auth_users: { reader: HASH },
  };
  await site.write('web.yml', JSON.stringify(web));
  const server = await startServer(site, {
    command: [
      site.installed,
      ...['--config.file=prometheus.yml', '--web.config.file=web.yml', `--web.listen-address=127.0.0.1:${port}`],
      ...['--storage.tsdb.path=data', '--storage.tsdb.retention.time=1y', ...flags],
    ],
    probe: () =>
      new Promise((resolve, reject) => {
        const options = { ca: tls.ca, auth: `reader:${PASSWORD}` };
        get(`${url}/-/ready`, options, (answer) => resolve(answer.resume().statusCode === 200)).on('error', reject);
      }),
  });
  return {
    ...server,
    url,
    node,
    close: site.close,
    config: { prometheus: { username: 'reader', tls: { caFile: tls.caFile } } },
    env: { TAILCAST_PROMETHEUS_PASSWORD: PASSWORD },
  };
}
