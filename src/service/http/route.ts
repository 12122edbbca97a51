import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ZodType } from 'zod';

export type Request = FastifyRequest<{ Params: Record<string, string> }>;

/** One route, stated once for both the server and `/openapi.json`. */
export interface Route {
  method: 'GET' | 'POST' | 'DELETE';
  /** With `{name}` for a parameter. */
  path: string;
  summary: string;
  /** Anybody may read it. */
  open?: true;
  /** The handler gets the body as bytes. `types` are the media types that it takes. */
  body?: { schema: ZodType; types: string[] };
  /** The parameters of the query, each with its description. */
  query?: Record<string, string>;
  /** Request headers that the route reads, each with its description. */
  headers?: Record<string, string>;
  /** By status. The errors that any route can give are added. */
  responses: Record<number, { description: string; schema?: ZodType }>;
  handle: (request: Request, reply: FastifyReply) => unknown;
}

/** Becomes a reply of `{error}` with this status. */
export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}
