import { z } from 'zod';
import { quoted } from '../../units/input-error.js';
import { HttpError, type Route } from '../http/route.js';
import type { AdmissionController } from './controller.js';
import { standingSchema } from './reservation-book.js';
import type { CountDecision } from './metrics.js';
import { answerSchema } from '../../admission/decision.js';
import { readRequest, requestSchema } from './request.js';
import type { Reservations } from '../../store/reservations/reservations.js';

export function admissionRoutes(
  controller: AdmissionController,
  reservations: Reservations,
  count: CountDecision,
): Route[] {
  return [
    {
      method: 'POST',
      path: '/v1/links/{link}/admissions',
      summary: 'Ask whether a new flow fits, and reserve for it if so',
      body: { schema: requestSchema, types: ['application/json'] },
      headers: { 'Idempotency-Key': 'A retry with the same key reserves once.' },
      responses: {
        200: { description: 'The decision, for or against.', schema: answerSchema },
        409: { description: 'The key was used for another flow, duration or holdFor.' },
      },
      handle: async ({ params: { link }, body, headers, socket }) => {
        const request = readRequest(body);
        const key = headers['idempotency-key']?.toString() || undefined;
        const answer = await controller.ask(link, request, { key, isWaiting: () => socket.writable });
        if (!request.dryRun) count(link, answer);
        return answer;
      },
    },
    {
      method: 'GET',
      path: '/v1/links/{link}/admissions',
      summary: "A link's standing reservations",
      responses: { 200: { description: 'Oldest first.', schema: z.object({ reservations: z.array(standingSchema) }) } },
      handle: async ({ params: { link } }) => ({ reservations: await controller.list(link) }),
    },
    {
      method: 'DELETE',
      path: '/v1/links/{link}/admissions/{id}',
      summary: 'Release a reservation',
      responses: { 204: { description: 'It is released.' } },
      handle: async ({ params: { link, id } }, reply) => {
        if (await reservations.release(link, id)) return reply.code(204).send();
        throw new HttpError(404, `the link holds no reservation ${quoted(id)}; it may have lapsed`);
      },
    },
  ];
}
