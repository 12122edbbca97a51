import { eventsWithin } from '../../forecast/events/event.js';
import { quoted } from '../../units/input-error.js';
import type { Directory, StoredReport } from '../../store/directory.js';
import { SPAN_QUERY, spanOf } from './query.js';
import { HttpError, type Route } from './route.js';

/** The link that a request's path names. */
export async function requestedLink(directory: Directory, link: string): Promise<StoredReport> {
  const found = await directory.find(link);
  if (!found) throw new HttpError(404, `there is no link named ${quoted(link)}`);
  return found;
}

export function linkRoutes(directory: Directory): Route[] {
  return [
    {
      method: 'GET',
      path: '/v1/links',
      summary: 'The links, in order of name',
      responses: { 200: { description: 'An object whose `links` holds a summary of each.' } },
      handle: async () => ({ links: await directory.list() }),
    },
    {
      method: 'GET',
      path: '/v1/links/{link}',
      summary: "A link's report",
      responses: { 200: { description: 'Statistics, models and forecast, as `tailcast analyze --json` gives them.' } },
      handle: async (request) => (await requestedLink(directory, request.params.link)).report,
    },
    {
      method: 'GET',
      path: '/v1/links/{link}/events',
      summary: 'What has happened on a link',
      query: SPAN_QUERY,
      responses: { 200: { description: 'An object whose `events` are `{kind, start, end, message}`, oldest first.' } },
      handle: async (request) => {
        const { from, to } = spanOf(request);
        return { events: eventsWithin((await requestedLink(directory, request.params.link)).report.events, from, to) };
      },
    },
  ];
}
