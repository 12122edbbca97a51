import rateLimit from '@fastify/rate-limit';
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import { serverTlsOptions } from '../../config/tls.js';
import { RECORD_LIMITS } from '../../ingest/slot-record.js';
import { InputError, messageOf, quoted } from '../../units/input-error.js';
import type { Dependencies } from '../dependencies.js';
import { Unavailable } from '../../runtime/errors.js';
import { MOST_BODY_BYTES, readBodies } from './bodies.js';
import { withDescription } from './openapi.js';
import { MonotonicRateStore } from './rate-store.js';
import { checkRead } from './read-guard.js';
import { HttpError, type Request, type Route } from './route.js';
import { checkWrite } from './write-guard.js';

const REQUEST_TIMEOUT_MS = 60_000;

function mediaTypeOf(request: Request): string {
  return (request.headers['content-type'] ?? '').split(';')[0].trim().toLowerCase();
}

function statusOf(error: unknown): number {
  if (error instanceof InputError) return 400;
  if (error instanceof Unavailable) return 503;
  return error instanceof Error && 'statusCode' in error ? Number(error.statusCode) : 500;
}

/** Runs before the body is read, so that a request that may not write costs nothing. */
function checkRequest({ config }: Pick<Dependencies, 'config'>, { method, body, open }: Route, request: Request): void {
  if (method !== 'GET') checkWrite(config, request.headers);
  else if (!open) checkRead(config, request.raw);
  if (body && !body.types.includes(mediaTypeOf(request))) {
    throw new HttpError(
      415,
      `the Content-Type must be ${body.types.join(' or ')}, not ${quoted(mediaTypeOf(request))}`,
    );
  }
  if (body && (request.headers['content-encoding'] ?? 'identity') !== 'identity') {
    throw new HttpError(415, 'send the body uncompressed');
  }
}

/** Clients drop the segments `.` and `..` from a path, even encoded. So a link may also be named as `-?link=NAME`. */
function takeLinkFromQuery({ params, query }: Request): void {
  const { link } = query as Record<string, unknown>;
  if (params.link !== '-' || link === undefined) return;
  if (typeof link !== 'string') throw new HttpError(400, 'name one link');
  params.link = link;
}

export async function createServer(
  routes: Route[],
  dependencies: Pick<Dependencies, 'config' | 'reportError'>,
): Promise<FastifyInstance> {
  const { config, reportError } = dependencies;
  const sendError = (error: unknown, { method }: { method: string }, reply: FastifyReply): void => {
    const status = statusOf(error);
    if (status === 500) reportError('http', { error: messageOf(error) }, 'a request failed');
    if (status === 401) void reply.header('www-authenticate', method === 'GET' ? 'Basic realm="tailcast"' : 'Bearer');
    const message = {
      413: `the body is over the limit of ${MOST_BODY_BYTES} bytes`,
      500: 'internal error; see the log',
    }[status];
    void reply.code(status).send({ error: message ?? messageOf(error) });
  };
  const server = Fastify({
    https: config.http.tls ? serverTlsOptions(config.http.tls) : null,
    bodyLimit: MOST_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    forceCloseConnections: 'idle',
    frameworkErrors: sendError,
    // A character takes up to nine when URL-encoded.
    routerOptions: { maxParamLength: 9 * RECORD_LIMITS.nameLength },
  });
  server.setErrorHandler(sendError);
  server.setNotFoundHandler(() => {
    throw new HttpError(404, 'no such route; see /openapi.json, and URL-encode the link name, its slashes too');
  });
  readBodies(server);
  server.addHook('onRequest', (_, reply, done) => {
    void reply.header('x-content-type-options', 'nosniff');
    done();
  });
  await server.register(rateLimit, {
    global: false,
    max: config.http.requestsPerSecond,
    timeWindow: 1000,
    store: MonotonicRateStore,
  });
  // One allowance for all of the API. Probes and scrapes are outside it, so that a flood cannot hide the service.
  const limit = server.rateLimit();

  for (const route of withDescription(routes)) {
    const check = (request: Request): Promise<void> =>
      Promise.resolve().then(() => checkRequest(dependencies, route, request));
    server.route<{ Params: Record<string, string> }>({
      method: route.method,
      url: route.path.replace(/\{(\w+)\}/g, ':$1'),
      onRequest: route.path.startsWith('/v1/') ? [limit, check] : [check],
      handler: (request, reply) => {
        takeLinkFromQuery(request);
        return route.handle(request, reply);
      },
    });
  }
  return server;
}
