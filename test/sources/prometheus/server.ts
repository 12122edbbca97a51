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

/**
 * What snmp_exporter gives of a gigabit port, as `[metric, labels, polls]`. Both directions carry the same, and the
 * packets that go out include the discards, as RFC 2863 has it.
 */
export function snmpSeries(labels, times, bytesAt, dropsAt = () => 0) {
  return [
    ...['In', 'Out'].flatMap((way) => [
      [`ifHC${way}Octets`, labels, counted(times, bytesAt)],
      [
        `ifHC${way}UcastPkts`,
        labels,
        counted(times, (...poll) => Math.round(bytesAt(...poll) / 1000) + (way === 'Out' ? dropsAt(...poll) : 0)),
      ],
      [`ifHC${way}MulticastPkts`, labels, counted(times, () => 2)],
      [`ifHC${way}BroadcastPkts`, labels, counted(times, () => 1)],
      [`if${way}Discards`, labels, counted(times, dropsAt)],
    ]),
    ['ifHighSpeed', labels, times.map((time) => [time, 1000])],
  ];
}

/** A line for each sample, with its time as `stamp` writes it. */
function linesOf([metric, labels, polls], stamp) {
  const pairs = Object.entries(labels).map(([label, value]) => `${label}=${JSON.stringify(value)}`);
  return polls.map(([time, value]) => `${metric}{${pairs}} ${value} ${stamp(time)}\n`).join('');
}

/** Writes series into `data` in this folder, as Prometheus stores them. */
export async function writeHistory(folder, history) {
  const file = join(folder, 'history.txt');
  // Half a millisecond more, since promtool rounds down.
  for (const series of history)
    appendFileSync(
      file,
      linesOf(series, (time) => (time + 0.5) / 1000),
    );
  appendFileSync(file, '# EOF\n');
  const create = 'tsdb create-blocks-from openmetrics --quiet --max-block-duration=10000h history.txt data';
  await run(await program('promtool'), create.split(' '), { cwd: folder });
}

/** A VictoriaMetrics with this history. `add` gives it more. */
export async function startVictoriaMetrics(history) {
  const site = openLocalSite('victoria', await program('victoria-metrics'));
  const address = `127.0.0.1:${await freePort()}`;
  const call = async (path, body?) => {
    const response = await fetch(`http://${address}${path}`, { method: body ? 'POST' : 'GET', body });
    if (!response.ok) throw new Error(`VictoriaMetrics answered ${response.status}: ${await response.text()}`);
  };
  const command = [site.installed, `-httpListenAddr=${address}`, '-storageDataPath=data', '-retentionPeriod=12'];
  await startServer(site, { command, probe: () => call('/health') });
  const add = async (series) => {
    await call('/api/v1/import/prometheus', series.map((each) => linesOf(each, String)).join(''));
    await call('/internal/force_flush');
  };
  await add(history);
  return { url: `http://${address}`, add, close: site.close };
}

/** A Prometheus with this history, behind TLS and a password, that scrapes a node_exporter every second. */
export async function startPolledPrometheus(history, flags: string[] = []) {
  const site = openLocalSite('prometheus', await program('prometheus'));
  const [port, exporterPort, { client: tls }] = await Promise.all([freePort(), freePort(), makeCredentials()]);
  const [url, node] = [`https://127.0.0.1:${port}`, `127.0.0.1:${exporterPort}`];
  await writeHistory(site.folder, history);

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
