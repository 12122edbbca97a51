/** Reads the parameters of a request's query. */
import { readStart } from '../../ingest/read-record.js';
import { InputError, quoted } from '../../units/input-error.js';
import type { Span } from '../../web/traffic.js';
import type { Request } from './route.js';

/** Every value that the parameter has. */
export function valuesOf({ query }: Request, parameter: string): string[] {
  return [(query as Record<string, string | string[] | undefined>)[parameter] ?? []].flat();
}

export function valueOf(request: Request, parameter: string): string | undefined {
  const values = valuesOf(request, parameter);
  if (values.length > 1) throw new InputError(`give ${parameter} once`);
  return values.at(0);
}

/** A parameter that was ignored would give a wrong answer in silence. */
export function refuseOthers({ query }: Request, known: string[]): void {
  const other = Object.keys(query as object).find((parameter) => !known.includes(parameter));
  if (other !== undefined) throw new InputError(`there is no parameter ${quoted(other)}; use ${known.join(', ')}`);
}

function timeOf(request: Request, parameter: string): number | undefined {
  const text = valueOf(request, parameter);
  try {
    // A plus that was not encoded arrives as a space.
    return text === undefined
      ? text
      : readStart(/^[\d.]+$/.test(text) ? Number(text) : text.replace(/ (?=\d\d:\d\d$)/, '+'));
  } catch {
    throw new InputError(
      `${parameter} must be epoch milliseconds or an RFC 3339 time with a zone, not ${quoted(text)}`,
    );
  }
}

export const SPAN_QUERY = {
  from: 'Where the span begins, as epoch milliseconds or RFC 3339.',
  to: 'Where it ends.',
};

export function spanOf(request: Request): Span {
  const [from = -Infinity, to = Infinity] = ['from', 'to'].map((parameter) => timeOf(request, parameter));
  if (from > to) throw new InputError('from must not be later than to');
  return { from, to };
}
