import { setTimeout as sleep } from 'node:timers/promises';
import type { Directory } from '../../store/directory.js';
import type { Reservations } from '../../store/reservations/reservations.js';
import { quoted } from '../../units/input-error.js';
import type { Transport } from '../transport/transport.js';
import { HttpError, type Route } from './route.js';

const MOST_WAIT_MS = 10_000;
const POLL_MS = 100;

/** Whether the histories that `before` names went in time. Later records may have begun new ones already. */
async function untilGone(directory: Directory, link: string, before: Map<number, number>): Promise<boolean> {
  const deadline = performance.now() + MOST_WAIT_MS;
  while (performance.now() < deadline) {
    const now = await directory.originsOf(link);
    if ([...before].every(([partition, origin]) => now.get(partition) !== origin)) return true;
    await sleep(POLL_MS);
  }
  return false;
}

export function deleteRoute(directory: Directory, transport: Transport, reservations: Reservations): Route {
  return {
    method: 'DELETE',
    path: '/v1/links/{link}',
    summary: 'Forget a link, its history and its reservations',
    responses: {
      204: { description: 'It is forgotten. Later records begin a new link.' },
      202: { description: 'It will be forgotten once its owner has read the records before this request.' },
    },
    handle: async ({ params: { link } }, reply) => {
      const origins = await directory.originsOf(link);
      if (origins.size > 0) await transport.delete(link, [...origins.keys()]);
      const gone = await untilGone(directory, link, origins);
      // Not the owner's job: reading the partition again, it would take those of a new link with this name. And even
      // with no link, so that a retry finishes a deletion that failed here.
      await reservations.forget(link);
      if (origins.size === 0) throw new HttpError(404, `there is no link named ${quoted(link)}`);
      return reply.code(gone ? 204 : 202).send();
    },
  };
}
