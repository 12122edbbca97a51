/** The few calls of Prometheus's HTTP API that are needed. No redirect is followed, so credentials go to one origin. */
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { ConnectionOptions } from 'node:tls';
import type { Config } from '../../config/schema.js';
import { tlsOptions } from '../../config/tls.js';
import { pause } from '../../runtime/timing.js';
import { InputError, messageOf } from '../../units/input-error.js';

export type Labels = Partial<Record<string, string>>;

/** Raw samples, oldest first, with times in epoch milliseconds. */
export interface Polls {
  times: number[];
  values: number[];
}

export interface Series extends Polls {
  labels: Labels;
}

/** A query that may succeed over a shorter time. */
export class TooMuch extends Error {}
/** A fault that asking again does not cure. */
export class Refused extends Error {}

interface Answer {
  status?: unknown;
  data?: unknown;
  error?: unknown;
  errorType?: unknown;
  warnings?: unknown;
}

interface Reply {
  code: number;
  retryAfter: string | undefined;
  answer: Answer;
}

/** The rest after a 429 that names none doubles within these. A named one is kept to, up to `longest`. */
const REST_MS = { first: 1000, most: 60_000, longest: 3_600_000 };
/** Mimir and Cortex refuse a range that is too long with a 400, as they do a query that is wrong. */
const OVER_LIMIT = /exceeds the limit|limit exceeded|err-mimir-max-/;
const TIMEOUT_MS = 60_000;
const MOST_BYTES = 128 * 2 ** 20;
const CREDENTIALS = 'TAILCAST_PROMETHEUS_TOKEN, or TAILCAST_PROMETHEUS_USERNAME and TAILCAST_PROMETHEUS_PASSWORD';

/** The error never quotes the URL, which may hold a password. */
function baseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw new InputError(`--prometheus must be like http://127.0.0.1:9090; credentials go in ${CREDENTIALS}`);
  }
  url.pathname = url.pathname.replace(/(\/api\/v1|\/graph|\/query)?\/*$/, '/api/v1/');
  return url;
}

function authorization({ prometheus: { username }, secrets }: Config): string | undefined {
  const { prometheusToken: token, prometheusPassword: password } = secrets;
  if ((username === undefined) !== (password === undefined) || (token && password))
    throw new InputError(`give either ${CREDENTIALS}`);
  if (token && !/^[!-~]+$/.test(token)) throw new InputError('TAILCAST_PROMETHEUS_TOKEN must be one word of ASCII');
  if (token) return `Bearer ${token}`;
  return password && `Basic ${Buffer.from(`${username ?? ''}:${password}`).toString('base64')}`;
}

/** Retry-After is in seconds, or a date. */
function askedRest(retryAfter = ''): number | undefined {
  const ms = /^\d+$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - Date.now();
  return ms > 0 ? Math.min(ms, REST_MS.longest) : undefined;
}

async function readAnswer(response: IncomingMessage): Promise<Answer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MOST_BYTES) throw new TooMuch(`Prometheus's answer is longer than ${MOST_BYTES} bytes`);
    chunks.push(chunk);
  }
  const text = Buffer.concat(chunks).toString();
  try {
    return (JSON.parse(text) ?? {}) as Answer;
  } catch {
    // A gateway's errors are plain text.
    return /^\w/.test(text) ? { error: text.trim() } : {};
  }
}

export class PrometheusClient {
  private readonly base: URL;
  private readonly tls: ConnectionOptions | undefined;
  private readonly headers: Record<string, string | undefined>;
  private readonly secrets: string[];
  /** Nothing is asked before this, on the monotonic clock. */
  private restUntil = 0;
  private restMs = REST_MS.first;

  constructor(
    url: string,
    config: Config,
    private readonly warn: (message: string) => void,
  ) {
    this.base = baseUrl(url);
    this.tls = tlsOptions(config.prometheus.tls, 'prometheus.tls');
    if (this.tls && this.base.protocol === 'http:')
      throw new InputError('prometheus.tls is set, so --prometheus must begin with https://');
    const [login, { tenant }] = [authorization(config), config.prometheus];
    this.headers = {
      accept: 'application/json',
      ...(login && { authorization: login }),
      ...(tenant && { 'x-scope-orgid': tenant }),
    };
    this.secrets = [login?.split(' ')[1], config.secrets.prometheusPassword].flatMap((each) => each ?? []);
  }

  /** Prometheus's own clock, which dates its samples. VictoriaMetrics gives a vector for it. */
  async now(signal: AbortSignal): Promise<number> {
    const { result } = (await this.get('query', { query: 'time()' }, signal)) as {
      result?: (number | { value?: [number] })[];
    };
    const [first] = result ?? [];
    const seconds = typeof first === 'object' ? first.value?.[0] : first;
    if (typeof seconds !== 'number') throw new Refused(`${this.base.origin} answered time() with no time`);
    return Math.round(1000 * seconds);
  }

  /** The instances that have samples of `selector` after `from`, up to `to`. */
  async instances(selector: string, from: number, to: number, signal: AbortSignal): Promise<string[]> {
    const query = `count by (instance) (count_over_time(${selector}[${to - from}ms]))`;
    const { result } = (await this.get('query', { query, time: String(to / 1000) }, signal)) as {
      result: { metric: Labels }[];
    };
    return result.map(({ metric }) => metric.instance ?? '');
  }

  /** The series that may have samples in this time. */
  async series(selector: string, from: number, to: number, signal: AbortSignal): Promise<Labels[]> {
    const range = { start: String(from / 1000), end: String(to / 1000) };
    return (await this.get('series', { 'match[]': selector, ...range }, signal)) as Labels[];
  }

  /** The samples after `from`, up to and including `to`. */
  async samples(selector: string, from: number, to: number, signal: AbortSignal): Promise<Series[]> {
    const query = { query: `${selector}[${to - from}ms]`, time: String(to / 1000) };
    const { result } = (await this.get('query', query, signal)) as {
      result: { metric: Labels; values?: [number, string][] }[];
    };
    return result.map(({ metric, values = [] }) => {
      const series: Series = { labels: metric, times: [], values: [] };
      for (const sample of values) {
        const [time, value] = [Math.round(1000 * sample[0]), Number(sample[1])];
        // Before version 3, a range holds its start too. VictoriaMetrics may hold a sample twice.
        if (time <= (series.times.at(-1) ?? from) || !Number.isFinite(value)) continue;
        series.times.push(time);
        series.values.push(value);
      }
      return series;
    });
  }

  /** A proxy may quote the request's headers. */
  private scrub(text: unknown): string {
    const hidden = this.secrets.reduce((rest, secret) => rest.replaceAll(secret, '…'), String(text));
    return hidden.replace(/\p{Cc}/gu, ' ').slice(0, 300);
  }

  private async exchange(url: URL, signal: AbortSignal): Promise<Reply> {
    const { headers } = this;
    const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, { ...this.tls, headers, signal });
    const late = new TooMuch(`${url.origin} gave no answer within ${TIMEOUT_MS / 1000} s`);
    const timer = setTimeout(() => request.destroy(late), TIMEOUT_MS);
    try {
      return await new Promise((resolve, reject) => {
        request.on('error', reject).end();
        request.on('response', (response) => {
          const head = { code: response.statusCode ?? 0, retryAfter: response.headers['retry-after'] };
          readAnswer(response).then((answer) => resolve({ ...head, answer }), reject);
        });
      });
    } catch (error) {
      if (error instanceof TooMuch) throw error;
      const { code = '' } = error as NodeJS.ErrnoException;
      if (messageOf(error).includes('wrong version number'))
        throw new Refused(`${url.origin} does not speak TLS; check the port, or begin the URL with http://`);
      const message = `cannot reach ${url.origin}: ${messageOf(error).trim() || code}`;
      const ofTls = /CERT|SSL|TLS|SIGNATURE|EPROTO/.test(code);
      throw ofTls ? new Refused(`${message}; see prometheus.tls`) : new Error(message);
    } finally {
      clearTimeout(timer);
    }
  }

  /** A server that asks for a rest gets it from every query, and is then asked again. */
  private async exchangePatiently(url: URL, signal: AbortSignal): Promise<Reply> {
    for (;;) {
      while (performance.now() < this.restUntil && !signal.aborted)
        await pause(this.restUntil - performance.now(), signal);
      const reply = await this.exchange(url, signal);
      const asked = askedRest(reply.retryAfter);
      if (reply.code !== 429 && !(reply.code === 503 && asked)) {
        this.restMs = REST_MS.first;
        return reply;
      }
      this.warn(`${url.origin} answered ${reply.code}, so queries pause for a while`);
      if (performance.now() >= this.restUntil) this.restMs = Math.min(2 * this.restMs, REST_MS.most);
      this.restUntil = Math.max(this.restUntil, performance.now() + (asked ?? this.restMs));
    }
  }

  private async get(path: string, parameters: Record<string, string>, signal: AbortSignal): Promise<unknown> {
    const url = new URL(`${path}?${new URLSearchParams(parameters).toString()}`, this.base);
    const { code, answer } = await this.exchangePatiently(url, signal);
    if (code === 200 && answer.status === 'success') {
      if (Array.isArray(answer.warnings)) this.warn(`Prometheus warns: ${this.scrub(answer.warnings.join('; '))}`);
      return answer.data;
    }
    const answered = `${url.origin} answered ${code}`;
    if (code === 401 || code === 403) throw new Refused(`${answered}; check ${CREDENTIALS}, and prometheus.tenant`);
    if (code >= 300 && code < 400) throw new Refused(`${answered}, a redirect; give the URL that it leads to`);
    if (code === 200 || code === 404) throw new Refused(`${answered}, but not as the API of Prometheus does`);
    const message = answer.error === undefined ? answered : `${answered}: ${this.scrub(answer.error)}`;
    const tooLong = code === 400 && OVER_LIMIT.test(message);
    if ([413, 422, 504].includes(code) || answer.errorType === 'timeout' || tooLong) throw new TooMuch(message);
    throw code === 400 ? new Refused(message) : new Error(message);
  }
}
