import { freePort } from './free-port.js';
import { startServer } from './server.js';
import { onNewSite } from './site.js';

/** A Prometheus that scrapes `targets`, each 127.0.0.1:PORT, as the job "tailcast". A scrape must fit in `interval`. */
export async function startPrometheus(targets: string[], { interval = '1s' } = {}) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const calls = targets.map((target) => Number(target.match(/^127\.0\.0\.1:(\d+)$/)?.[1]));
  if (calls.some(Number.isNaN)) throw new Error(`Each target must be 127.0.0.1:PORT, not ${targets.join(', ')}`);

  /** The series of an instant query, as `[{labels, value}]`. A scalar is one series with no labels. */
  async function query(promql: string): Promise<{ labels: Record<string, string>; value: number }[]> {
    const response = await fetch(`${url}/api/v1/query`, {
      method: 'POST',
      body: new URLSearchParams({ query: promql }),
    });
    if (!response.ok) throw new Error(`Prometheus refused ${promql}: ${await response.text()}`);
    const { resultType, result } = (await response.json()).data;
    const series = resultType === 'scalar' ? [{ metric: {}, value: result }] : result;
    return series.map(({ metric, value }) => ({ labels: metric, value: Number(value[1].replace('Inf', 'Infinity')) }));
  }

  return onNewSite('prometheus', { listens: [port], calls }, async (site) => {
    const groups = targets.map((instance, i) => ({ targets: [`${site.testHost}:${calls[i]}`], labels: { instance } }));
    const job = { job_name: 'tailcast', scrape_interval: interval, static_configs: groups };
    await site.write('prometheus.yml', JSON.stringify({ scrape_configs: [job] }));
    await startServer(site, {
      command: [
        site.installed,
        '--config.file=prometheus.yml',
        '--storage.tsdb.path=data',
        `--web.listen-address=${site.bind}:${port}`,
      ],
      probe: () => query('up'),
    });
    return { url, query, close: site.close };
  });
}
