import { recentHours } from '../../pipeline/window/hours.js';
import { offeredTraffic } from '../../pipeline/port-settings.js';
import { presentView } from '../../pipeline/window/snapshot.js';
import { chartSlots } from '../../web/chart-slots.js';
import { livePage } from '../../web/document.js';
import { slotsWithin, thinTraffic } from '../../web/traffic.js';
import type { Directory } from '../../store/directory.js';
import { requestedLink } from './link-routes.js';
import { SPAN_QUERY, spanOf } from './query.js';
import type { Route } from './route.js';

export function pageRoutes(directory: Directory): Route[] {
  let page: string | undefined;
  return [
    {
      method: 'GET',
      path: '/',
      summary: 'The status page',
      responses: { 200: { description: 'HTML.' } },
      handle: (_, reply) => {
        // The page states the rest of its policy itself; this part counts only in a header.
        void reply.type('text/html; charset=utf-8').header('content-security-policy', "frame-ancestors 'none'");
        return (page ??= livePage());
      },
    },
    {
      method: 'GET',
      path: '/v1/links/{link}/traffic',
      summary: "A link's offered traffic and drops, thinned for a chart",
      query: SPAN_QUERY,
      responses: {
        200: {
          description:
            'The slots from `first` to before `end`, each of `slotSeconds`, with slot 0 at `origin` in epoch ' +
            'milliseconds. Each of `points` covers the slots between two multiples of `slotsPerPoint`: their `mean` ' +
            'and `peak` count and how many are `missing`, with their `drops` and `lossRatio` where those are counted; or null if all are missing. `hours.needs` is the capacity ' +
            'that each hour of the last week needed, from `hours.start` on.',
        },
      },
      handle: async (request) => {
        const span = spanOf(request);
        const link = await directory.stateOf(await requestedLink(directory, request.params.link));
        const view = presentView(link);
        const { origin, slotMs } = view.history;
        const window = { origin, slotSeconds: slotMs / 1000, first: view.slot - view.counts.length, end: view.slot };
        const [from, to] = slotsWithin(window, span);
        const slots = chartSlots(offeredTraffic(link.settings, view), from - window.first, to - window.first);
        return { ...thinTraffic(slots, { ...window, first: from }), hours: recentHours(view) };
      },
    },
  ];
}
