import { expect } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { tailcastJson } from './cli.js';
import { startDaemon } from './daemon.js';

/** A small window keeps service tests quick. */
export const LINK_DEFAULTS = { window: 1024, horizon: 256, target: 0.01, capacity: '14/slot', buffer: 40 };

/** What `analyze` reports for `counts` under {@link LINK_DEFAULTS}, as a service would name it. */
export async function analyzed(link, counts, settings = {}) {
  const flags = Object.entries({ slot: '10ms', ...LINK_DEFAULTS, ...settings }).flatMap(([name, value]) => [
    `--${name}`,
    value,
  ]);
  const input = counts.map(String).join('\n');
  return { ...(await tailcastJson(['analyze', '-', ...flags], { input })), link };
}

/** The series of a scrape, as `{name, labels, value}`. */
function parseMetrics(text) {
  return [...text.matchAll(/^(\w+)(?:\{(.*)\})? (\S+)$/gm)].map(([, name, labels = '', value]) => ({
    name,
    labels: Object.fromEntries(
      [...labels.matchAll(/(\w+)=("(?:[^"\\]|\\.)*")/g)].map(([, key, text]) => [key, JSON.parse(text)]),
    ),
    value: Number(value),
  }));
}

/** Runs the built `tailcast serve` on a free port until the test ends. `config` is the YAML file's content. */
export async function startService(config = {}, { args = [], env = {}, ready = true } = {}) {
  const settings = { defaults: LINK_DEFAULTS, refreshEvery: '200ms', workers: 0, ...config };
  const { child, output, exited, stop, logs, reload } = startDaemon(['serve', '--port', 0, ...args], settings, env);
  const listening = () => logs().find(({ msg }) => msg === 'listening');
  await eventually(() => Boolean(listening()) || child.exitCode !== null);
  if (!listening()) throw new Error(`serve exited with ${child.exitCode}: ${output.stderr}`);
  const url = `http://127.0.0.1:${new URL(listening().url).port}`;

  const request = async (path, init) => {
    // A replica that was frozen, or starved, may close an idle connection just as it is used again.
    const headers = { connection: 'close', ...init?.headers };
    const response = await fetch(url + path, { ...init, headers }).catch((cause) => {
      throw new Error(`No answer. Exit: ${child.exitCode ?? child.signalCode}. ${output.stderr}`, { cause });
    });
    const text = await response.text();
    const body = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text;
    return { status: response.status, body };
  };
  const series = async () => parseMetrics((await request('/metrics')).body);
  const service = {
    url,
    child,
    output,
    exited,
    stop,
    logs,
    reload,
    request,
    series,
    /** The sum of a metric's series that have these labels; undefined with none. */
    metric: async (name, labels = {}) => {
      const found = (await series()).filter(
        (each) => each.name === name && Object.entries(labels).every(([key, value]) => each.labels[key] === value),
      );
      return found.length > 0 ? found.reduce((sum, { value }) => sum + value, 0) : undefined;
    },
    /** Each record is an object, or a line as it stands. */
    post: (records, headers = {}) =>
      request('/v1/slots', {
        method: 'POST',
        headers: { 'content-type': 'application/x-ndjson', ...headers },
        body: records.map((record) => (typeof record === 'string' ? record : JSON.stringify(record))).join('\n'),
      }),
    /** The link's report, once it has counted `slots`. */
    reportAt: (link, slots) =>
      eventually(async () => {
        const { body } = await request(`/v1/links/${encodeURIComponent(link)}`);
        expect(body.error ?? body.slots).toBe(slots);
        return body;
      }),
    untilReady: () => eventually(async () => expect((await request('/readyz')).body).toEqual({ status: 'ready' })),
  };
  if (ready) await service.untilReady();
  return service;
}
