/** What the status page shows is in its address, as `#link=NAME&from=TIME&to=TIME`. With no link it shows the fleet. */
import type { Span } from '../traffic.js';

export function addressOf(link: string, span: Span | null = null): string {
  const times = span ? { from: String(Math.floor(span.from)), to: String(Math.ceil(span.to)) } : undefined;
  return `#${new URLSearchParams({ link, ...times }).toString()}`;
}

export function chosen(): { link: string | null; span: Span | null } {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const [from, to] = ['from', 'to'].map((end) => Number(parameters.get(end) ?? NaN));
  return { link: parameters.get('link') || null, span: from >= 0 && from < to && to < 1e14 ? { from, to } : null };
}
