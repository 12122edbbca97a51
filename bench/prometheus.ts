// How long `serve --prometheus` takes to give every link a verdict and an outlook, from four weeks of SNMP polls.
import { parseArgs } from 'node:util';
import { seededRandom } from '../src/numeric/random.js';
import { eventually } from '../test/harness/eventually.js';
import { freePort } from '../test/harness/free-port.js';
import { snmpSeries, startPolledPrometheus } from '../test/sources/prometheus/server.js';
import { spawnTailcast } from '../test/support/cli.js';

const { values } = parseArgs({
  options: { links: { type: 'string', default: '100' }, seconds: { type: 'string', default: '300' } },
});
const [links, pollMs, DAY] = [Number(values.links), 1000 * Number(values.seconds), 86_400_000];

function* history() {
  const [now, polls, random] = [Date.now(), (28 * DAY) / pollMs, seededRandom(1)];
  const times = Array.from({ length: polls }, (_, poll) => now - (polls - 1 - poll) * pollMs);
  for (let port = 0; port < links / 2; port++) {
    const megabits = times.map(
      (time) => (300 - 200 * Math.cos((2 * Math.PI * time) / DAY)) * Math.exp(0.1 * random.normal()),
    );
    const labels = { job: 'snmp', instance: `sw${Math.floor(port / 24)}`, ifName: `Gi0/${port % 24}` };
    yield* snmpSeries(labels, times, (poll) => Math.round(megabits[poll] * 125 * pollMs));
  }
}

const prometheus = await startPolledPrometheus(history());
const [port, began] = [await freePort(), performance.now()];
const { child, exited } = spawnTailcast(
  ['serve', '--port', port, '--prometheus', prometheus.url, '--selector', 'job="snmp"'],
  {
    ...prometheus.env,
    TAILCAST_PROMETHEUS_USERNAME: prometheus.config.prometheus.username,
    NODE_EXTRA_CA_CERTS: prometheus.config.prometheus.tls.caFile,
  },
);
const get = async (path: string) => (await fetch(`http://127.0.0.1:${port}/v1/links${path}`)).json();
// Making the history can take so long that it is stale, so a link is done once its report has reached the last day.
const isDone = ({ newestSlot }) => Date.parse(newestSlot) > Date.now() - 3_600_000;
try {
  for (const wanted of [1, links]) {
    await eventually(async () => (await get('')).links.filter(isDone).length >= wanted, { interval: 500 });
    console.log(`${wanted} of ${links} links after ${((performance.now() - began) / 1000).toFixed(1)} s`);
  }
  const reports = await Promise.all((await get('')).links.map(({ link }) => get(`/${encodeURIComponent(link)}`)));
  console.log(
    `${reports.filter(({ forecast, outlook }) => forecast && outlook).length} have a forecast and an outlook`,
  );
} finally {
  child.kill();
  await exited;
  await prometheus.close();
}
