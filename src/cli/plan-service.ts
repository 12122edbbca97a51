/** Asks a running service for its plan. */
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type { Plan } from '../planning/plan.js';
import { growText, type Question } from '../planning/question.js';
import { routeOf } from '../sources/sink.js';
import { InputError, messageOf } from '../units/input-error.js';
import { rateText } from '../units/quantity.js';
import { printable } from './columns.js';
import type { PlanInput } from './plan-files.js';

/** Node refuses a request whose head is over 16 KB. */
const LONGEST_QUERY = 15_000;

type Line = Partial<Plan & { progress: number; error: string }>;

function parseLine(text: string): Line {
  try {
    return (JSON.parse(text) as Line | null) ?? {};
  } catch {
    return {};
  }
}

export async function planOfService(url: string, { grow, month, groups }: Question, input: PlanInput): Promise<Plan> {
  const route = routeOf(url, '/v1/plan');
  const { capacity } = input.flags;
  const query = {
    month,
    capacity: capacity && rateText(capacity),
    groups: groups.length > 0 && JSON.stringify(groups),
  };
  for (const rule of grow) route.searchParams.append('grow', growText(rule));
  for (const [parameter, value] of Object.entries(query)) if (value) route.searchParams.set(parameter, value);
  if (route.search.length > LONGEST_QUERY)
    throw new InputError(
      "these groups are too many to send; put them in the service's configuration, and leave out --config",
    );
  const token = input.config.secrets.readToken ?? input.config.secrets.token;
  const headers = { accept: 'application/x-ndjson', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(route, { headers, redirect: 'error' }).catch((error: unknown) => {
    throw new Error(
      `cannot reach ${route.origin}: ${messageOf(error instanceof Error ? (error.cause ?? error) : error)}`,
    );
  });
  let last: Line = {};
  for await (const text of createInterface(
    Readable.fromWeb((response.body ?? new Blob().stream()) as ReadableStream),
  )) {
    last = parseLine(text);
    if (last.progress !== undefined) input.progress(last.progress);
  }
  if (response.ok && last.links && last.groups) return last as Plan;
  const message = printable(
    `${route.origin} answered ${response.status}: ${last.error ?? 'that is no plan of tailcast'}`,
  );
  throw response.status === 400 ? new InputError(message) : new Error(message);
}
