import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { loadConfig } from '../../../src/config/load.js';
import { PrometheusClient } from '../../../src/sources/prometheus/client.js';
import { Pager } from '../../../src/sources/prometheus/pager.js';
import { parseSelector } from '../../../src/sources/prometheus/promql.js';
import { eventually } from '../../harness/eventually.js';

const TOKEN = 'a-secret-token';
const clientOf = (url, env = {}, warn = () => {}) => new PrometheusClient(url, loadConfig(undefined, env), warn);

/** Prometheus itself takes no token, and redirects no query: a proxy before it does. */
async function startProxy(answer, scheme = 'http') {
  const [seen, warnings] = [[], []];
  const proxy = createServer((request, response) => (seen.push(request), answer(request, response)));
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close().closeAllConnections());
  const client = clientOf(
    `${scheme}://127.0.0.1:${proxy.address().port}/prom/`,
    { TAILCAST_PROMETHEUS_TOKEN: TOKEN, TAILCAST_PROMETHEUS_TENANT: 'net-ops' },
    (text) => warnings.push(text),
  );
  return { seen, warnings, client };
}

async function askProxy(answer, scheme?) {
  const { seen, client } = await startProxy(answer, scheme);
  return { seen, error: await client.now(new AbortController().signal).catch(({ message }) => message) };
}

it('sends the token and the tenant under the path that it is given, and follows no redirect', async () => {
  const { seen, error } = await askProxy((_, response) => response.writeHead(302, { location: '/login' }).end());
  expect(seen.map(({ url, headers }) => [url.split('?')[0], headers.authorization, headers['x-scope-orgid']])).toEqual([
    ['/prom/api/v1/query', `Bearer ${TOKEN}`, 'net-ops'],
  ]);
  expect(error).toContain('redirect');
});

it('says so when an https URL leads to a plain port', async () => {
  expect((await askProxy((_, response) => response.end(), 'https')).error).toMatch(/does not speak TLS.*http:\/\/$/);
});

it('keeps secrets out of its errors', async () => {
  const echo = ({ headers }, response) => response.writeHead(500).end(JSON.stringify({ error: headers.authorization }));
  expect((await askProxy(echo)).error).toMatch(/answered 500: Bearer …$/);
  expect(() => clientOf('http://me:hunter2@127.0.0.1')).toThrow(/^(?!.*hunter2).*TAILCAST_PROMETHEUS_PASSWORD/);
  expect(() => clientOf('http://127.0.0.1', { TAILCAST_PROMETHEUS_PASSWORD: 'x' })).toThrow('USERNAME');
});

const succeed = (response, result) => response.end(JSON.stringify({ status: 'success', data: { result } }));

it('asks nothing until the time that a 429 names, and then goes on', async () => {
  const times = [];
  const { client, warnings } = await startProxy((_, response) =>
    times.push(performance.now()) === 1
      ? response.writeHead(429, { 'retry-after': '1' }).end()
      : succeed(response, [7, '7']),
  );
  const { signal } = new AbortController();
  const first = client.now(signal);
  await eventually(() => warnings.length > 0);
  expect(await Promise.all([first, client.now(signal)])).toEqual([7000, 7000]);
  expect(times.map((time) => time - times[0] >= 1000)).toEqual([false, true, true]);
});

it("asks for less at a time when Mimir's limit on a range is met", async () => {
  const HOUR = 3_600_000;
  const { client } = await startProxy(({ url }, response) => {
    const query = new URL(url, 'http://proxy').searchParams;
    const error = 'the query time range exceeds the limit (query length: 8h, limit: 2h) (err-mimir-max-query-length)';
    if (/\[(\d+)ms/.exec(query.get('query'))[1] > 2 * HOUR)
      return response.writeHead(400).end(JSON.stringify({ status: 'error', errorType: 'bad_data', error }));
    succeed(response, [{ metric: {}, values: [[Number(query.get('time')), '1']] }]);
  });
  const [{ times }] = await new Pager(client).read('up', 0, 8 * HOUR, new AbortController().signal);
  expect(times).toEqual([2, 4, 6, 8].map((hours) => hours * HOUR));
});

it('takes label matchers as a selector, and nothing else', () => {
  expect(parseSelector(' { job = "a,\\"}" , ifName=~`Te\\d`, site!=\'x\', } ')).toEqual([
    'job="a,\\"}"',
    'ifName=~`Te\\d`',
    "site!='x'",
  ]);
  expect(parseSelector('{"k8s.cluster" = "a"}')).toEqual(['"k8s.cluster"="a"']);
  for (const text of [
    '"__name__"="up"',
    '"up"',
    'job=snmp',
    'up{job="a"}',
    'job="a"} or {job="b"',
    'a="b" c="d"',
    '__name__="up"',
  ])
    expect(() => parseSelector(text)).toThrow(/matcher|__name__/);
});
