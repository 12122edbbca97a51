import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Unavailable } from '../../runtime/errors.js';

export const MOST_BODY_BYTES = 16 * 2 ** 20;
/** Of all the requests under way. */
const MOST_HELD_BYTES = 4 * MOST_BODY_BYTES;
/** A body up to this size is never turned away for the sake of others. */
const SMALL_BODY_BYTES = 2 ** 16;

/** Hands routes their bodies as bytes, and bounds how many bytes are held at once, however many clients send. */
export function readBodies(server: FastifyInstance): void {
  let held = 0;
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body, done) => done(null, body));
  server.addHook('preParsing', (request: FastifyRequest, reply, payload, done) => {
    if (request.method === 'GET') {
      done();
      return;
    }
    let bytes = 0;
    reply.raw.once('close', () => (held -= bytes));
    async function* counted(): AsyncGenerator<Buffer> {
      for await (const chunk of payload.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
        if (reply.raw.destroyed) return;
        if (bytes + chunk.length > SMALL_BODY_BYTES && held + chunk.length > MOST_HELD_BYTES) {
          [held, bytes] = [held - bytes, 0];
          throw Object.assign(new Unavailable('too many large requests are under way; send this one again'), {
            statusCode: 503,
          });
        }
        bytes += chunk.length;
        held += chunk.length;
        yield chunk;
      }
    }
    done(null, Readable.from(counted(), { objectMode: false }));
  });
}
