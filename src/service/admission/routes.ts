import { quoted } from '../../units/input-error.js';
import { HttpError, type Route } from '../http/route.js';
import type { AdmissionController } from './controller.js';
import type { CountDecision } from './metrics.js';
import { decisionSchema } from '../../admission/decision.js';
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
        200: { description: 'The decision, for or against.', schema: decisionSchema },
        409: { description: 'The key was used for another flow.' },
      },
      handle: async ({ params: { link }, body, headers }) => {
        const request = readRequest(body);
        const decision = await controller.ask(link, request, headers['idempotency-key']?.toString() || undefined);
        if (!request.dryRun) await count(link, decision);
        return decision;
      },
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
