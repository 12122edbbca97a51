import type { FastifyReply } from 'fastify';
import { PassThrough } from 'node:stream';
import { groupsSchema, type Config } from '../../config/schema.js';
import type { Plan } from '../../planning/plan.js';
import { parseGrow, parseMonth } from '../../planning/question.js';
import { at, InputError, messageOf } from '../../units/input-error.js';
import { parseRate } from '../../units/quantity.js';
import { refuseOthers, valueOf, valuesOf } from '../http/query.js';
import { HttpError, type Request, type Route } from '../http/route.js';
import type { GroupWatch } from './group-watch.js';
import type { Planner, ServiceQuestion } from './planner.js';

const NDJSON = 'application/x-ndjson';
const MOST_PLANS = 8;
const QUERY = {
  grow: 'A what-if, as 30% or PATTERN=30%. It may be repeated.',
  month: 'The calendar month of the 95th percentile, as 2026-11.',
  link: 'Only this link, and its groups.',
  capacity: "A what-if: in place of that link's capacity, or of every link's.",
  groups: 'More groups, as JSON in the form of the configuration. They replace those of the same name.',
};

function parseGroups(json: string): Config['groups'] {
  try {
    return groupsSchema.parse(JSON.parse(json));
  } catch {
    throw new InputError('write them like [{"name": "bundle", "members": ["core1/*/tx"]}]');
  }
}

function questionOf(request: Request, config: Config): ServiceQuestion {
  refuseOthers(request, Object.keys(QUERY));
  const read = <Value>(parameter: keyof typeof QUERY, parse: (text: string) => Value): Value | undefined => {
    const text = valueOf(request, parameter);
    return text === undefined ? text : at(parameter, () => parse(text));
  };
  const more = read('groups', parseGroups) ?? [];
  return {
    grow: at('grow', () => valuesOf(request, 'grow').map(parseGrow)),
    month: read('month', parseMonth),
    link: read('link', String),
    capacity: read('capacity', parseRate),
    groups: [...config.groups.filter(({ name }) => !more.some((group) => group.name === name)), ...more],
  };
}

/** Lines of `{progress}` at each whole percent, and then the plan or an error. An error before any line keeps its status. */
async function streamed(
  make: (progress: (share: number) => void) => Promise<Plan>,
  reply: FastifyReply,
): Promise<unknown> {
  const lines = new PassThrough();
  const told = new Set<number>();
  const progress = (share: number): void => {
    const percent = Math.floor(100 * share);
    if (told.has(percent) || lines.writableEnded) return;
    if (told.size === 0) void reply.type(NDJSON).send(lines);
    told.add(percent);
    lines.write(`${JSON.stringify({ progress: percent / 100 })}\n`);
  };
  const last = await make(progress).catch((error: unknown) => {
    if (told.size === 0) throw error;
    return { error: messageOf(error) };
  });
  progress(1);
  lines.end(`${JSON.stringify(last)}\n`);
  return reply;
}

export function planRoutes(planner: Planner, watch: GroupWatch, config: Config): Route[] {
  let plans = 0;
  return [
    {
      method: 'GET',
      path: '/v1/plan',
      summary: 'The links by urgency, and the groups by their worst failure',
      query: QUERY,
      headers: { accept: `With ${NDJSON}, lines of \`{progress}\` come before the plan.` },
      responses: { 200: { description: 'As `tailcast plan --json` gives it.' } },
      handle: async (request, reply) => {
        const question = questionOf(request, config);
        if (plans >= MOST_PLANS)
          throw new HttpError(429, `${MOST_PLANS} plans are under way; ask again when one is done`);
        const ended = new AbortController();
        reply.raw.once('close', () => ended.abort(new HttpError(499, 'the client has left')));
        const make = (progress: (share: number) => void): Promise<Plan> => {
          plans++;
          return planner.plan(question, ended.signal, progress).finally(() => plans--);
        };
        return request.headers.accept === NDJSON ? streamed(make, reply) : make(() => undefined);
      },
    },
    {
      method: 'GET',
      path: '/v1/groups',
      summary: 'The configured groups, by their worst failure',
      responses: { 200: { description: 'An object with the `groups` of the plan.' } },
      handle: async () => ({ groups: await watch.groups() }),
    },
  ];
}
