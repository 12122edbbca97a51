import { once } from 'node:events';
import { get } from 'node:https';
import { hostname } from 'node:os';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { checkRead } from '../../src/service/http/read-guard.js';
import { makeCredentials } from '../harness/credentials.js';
import { lacks } from '../harness/lacks.js';
import { startService } from '../support/service.js';

const BROWSER = { 'accept-encoding': 'gzip, deflate' };
const SCRAPE = { 'accept-encoding': 'gzip', 'x-prometheus-scrape-timeout-seconds': '10' };
const PROXY = { 'x-forwarded-for': '192.0.2.1' };

function statusOf(host, headers = {}, http = {}, env = {}) {
  const config = loadConfig(undefined, env);
  try {
    checkRead(
      { ...config, http: { ...config.http, ...http } },
      { headers: { host, ...headers }, socket: { localPort: 9477 } },
    );
    return 200;
  } catch (error) {
    return error.statusCode;
  }
}

it.each([
  ['127.0.0.1:9477', BROWSER, 200],
  ['[::1]:9477', BROWSER, 200],
  ['LOCALHOST:8080', BROWSER, 200],
  ['tailcast:9477', BROWSER, 200],
  [`${hostname()}:9477`, BROWSER, 200],
  ['host.docker.internal:9477', BROWSER, 200],
  ['links.example', { ...BROWSER, ...PROXY }, 200],
  ['links.example:9477', SCRAPE, 200],
  ['page.example', BROWSER, 403],
  ['page.example:9477', BROWSER, 403],
  ['localhost.page.example:9477', BROWSER, 403],
  ['127.0.0.1.page.example:9477', BROWSER, 403],
  ['page.example.:9477', BROWSER, 403],
  ['page.example:9477', { ...BROWSER, ...PROXY }, 403],
  ['page.example:9477', { ...SCRAPE, ...BROWSER }, 403],
])('on loopback, a read under the name %s with %o gets %i', (host, headers, status) => {
  expect(statusOf(host, headers)).toBe(status);
});

it('takes any name beyond loopback, unless names are listed', () => {
  expect(statusOf('a.example', {}, { host: '0.0.0.0' })).toBe(200);
  expect(statusOf('a.example', {}, { host: '0.0.0.0', allowedHosts: [] })).toBe(403);
  expect(statusOf('a.example:9477', {}, { allowedHosts: ['A.example'] })).toBe(200);
});

it('takes either token for a read, as a bearer or as a password', () => {
  const env = { TAILCAST_READ_TOKEN: 'r:r', TAILCAST_TOKEN: 'w' };
  const logins = ['', 'Bearer x', `Basic ${btoa('r:r')}`, 'Bearer r:r', 'Bearer w', `Basic ${btoa('me:r:r')}`];
  expect(logins.map((authorization) => statusOf('localhost', { authorization }, {}, env))).toEqual([
    401, 401, 401, 200, 200, 200,
  ]);
});

describe.skipIf(await lacks('openssl'))('a port with TLS and a token for reads', () => {
  it('answers probes to anybody, and reads to the token, which cannot write', async () => {
    const { ca, certFile, keyFile } = (await makeCredentials()).client;
    const env = { TAILCAST_READ_TOKEN: 'r', TAILCAST_TOKEN: 'w' };
    const { url } = await startService({ http: { tls: { certFile, keyFile } } }, { env, ready: false });
    const status = async (path, options = {}) =>
      (await once(get(url.replace('http', 'https') + path, { ca, ...options }), 'response'))[0].resume().statusCode;
    const headers = { authorization: 'Bearer r' };
    expect(await Promise.all(['/healthz', '/', '/metrics', '/v1/links'].map((path) => status(path)))).toEqual([
      200, 401, 401, 401,
    ]);
    expect(await status('/v1/links', { headers })).toBe(200);
    expect(await status('/v1/links/a', { method: 'DELETE', headers })).toBe(401);
    await expect(fetch(`${url}/healthz`)).rejects.toThrow();
  });
});
