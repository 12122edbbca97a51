import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { loadConfig } from '../../../src/config/load.js';
import { PrometheusClient } from '../../../src/sources/prometheus/client.js';
import { parseSelector } from '../../../src/sources/prometheus/promql.js';

const TOKEN = 'a-secret-token';
const clientOf = (url, env = {}) => new PrometheusClient(url, loadConfig(undefined, env), () => {});

/** Prometheus itself takes no token, and redirects no query: a proxy before it does. */
async function askProxy(answer, scheme = 'http') {
  const seen = [];
  const proxy = createServer((request, response) => (seen.push(request), answer(request, response)));
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close().closeAllConnections());
  const client = clientOf(`${scheme}://127.0.0.1:${proxy.address().port}/prom/`, { TAILCAST_PROMETHEUS_TOKEN: TOKEN });
  return { seen, error: await client.now(new AbortController().signal).catch(({ message }) => message) };
}

it('sends the token under the path that it is given, and follows no redirect', async () => {
  const { seen, error } = await askProxy((_, response) => response.writeHead(302, { location: '/login' }).end());
  expect(seen.map(({ url, headers }) => [url.split('?')[0], headers.authorization])).toEqual([
    ['/prom/api/v1/query', `Bearer ${TOKEN}`],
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

it('takes label matchers as a selector, and nothing else', () => {
  expect(parseSelector(' { job = "a,\\"}" , ifName=~`Te\\d`, site!=\'x\', } ')).toEqual([
    'job="a,\\"}"',
    'ifName=~`Te\\d`',
    "site!='x'",
  ]);
  for (const text of ['job=snmp', 'up{job="a"}', 'job="a"} or {job="b"', 'a="b" c="d"', '__name__="up"'])
    expect(() => parseSelector(text)).toThrow(/matcher|__name__/);
});
