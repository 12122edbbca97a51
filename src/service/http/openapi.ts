import { z } from 'zod';
import { VERSION } from '../../runtime/version.js';
import type { Route } from './route.js';

const errorSchema = z.object({ error: z.string() });

const LINK_IN_QUERY = "The link's name, where the path has `-` for it. A path cannot hold `.` or `..`.";

/** Each error, and the routes that can give it. */
const ERRORS: [status: number, description: string, applies: (route: Route) => boolean][] = [
  [400, 'The request is malformed.', ({ path, body, query }) => path.includes('{') || (body ?? query) !== undefined],
  [401, 'The token is missing or wrong.', ({ open }) => !open],
  [403, 'Writes are off, or the request may come from a foreign web page.', ({ open }) => !open],
  [404, 'There is no such thing.', ({ path }) => path.includes('{')],
  [413, 'The body is too large.', ({ body }) => body !== undefined],
  [415, 'The media type is wrong.', ({ body }) => body !== undefined],
  [429, 'Too many requests.', ({ path }) => path.startsWith('/v1/')],
  [503, 'Kafka or Redis is unavailable.', ({ path }) => path.startsWith('/v1/')],
];

function commonResponses(route: Route): Route['responses'] {
  const errors = ERRORS.filter(([, , applies]) => applies(route));
  return Object.fromEntries(errors.map(([status, description]) => [status, { description, schema: errorSchema }]));
}

function content(schema: z.ZodType, types: string[], io: 'input' | 'output'): object {
  return Object.fromEntries(types.map((type) => [type, { schema: z.toJSONSchema(schema, { io }) }]));
}

function operation(route: Route): object {
  const { method, path, summary, body, query = {}, headers = {} } = route;
  const schema = { type: 'string' };
  const responses = Object.entries({ ...commonResponses(route), ...route.responses }).map(
    ([status, response]): [string, object] => [
      status,
      {
        description: response.description,
        content: response.schema && content(response.schema, ['application/json'], 'output'),
      },
    ],
  );
  return {
    summary,
    parameters: [
      ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({ name, in: 'path', required: true, schema })),
      ...(path.includes('{link}') ? [{ name: 'link', in: 'query', description: LINK_IN_QUERY, schema }] : []),
      ...Object.entries(query).map(([name, description]) => ({ name, in: 'query', description, schema })),
      ...Object.entries(headers).map(([name, description]) => ({ name, in: 'header', description, schema })),
    ],
    requestBody: body && { required: true, content: content(body.schema, body.types, 'input') },
    security: method === 'GET' ? [] : [{ token: [] }, {}],
    responses: Object.fromEntries(responses),
  };
}

/** `routes`, and one more that describes them all. */
export function withDescription(routes: Route[]): Route[] {
  const all: Route[] = [
    ...routes,
    {
      method: 'GET',
      path: '/openapi.json',
      summary: 'This description',
      responses: { 200: { description: 'OpenAPI 3.1.' } },
      handle: () => description,
    },
  ];
  const paths: Record<string, object> = {};
  for (const route of all) paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route) };
  const description = {
    openapi: '3.1.0',
    info: { title: 'tailcast', version: VERSION },
    paths,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
  return all;
}
