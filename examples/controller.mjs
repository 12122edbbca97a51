/**
 * Asks tailcast whether `flow` fits `link`. If it does, runs `send` and then releases the reservation. Gives the decision.
 * `terms` may hold `duration` and `holdFor`.
 *
 *   const service = { url: 'http://127.0.0.1:9477', token: process.env.TAILCAST_TOKEN };
 *   const { admit, reason } = await sendIfAdmitted(service, 'eth0/tx', { rate: '2Mbit/s' }, () => streamVideo());
 */
export async function sendIfAdmitted({ url, token }, link, flow, send, terms = {}) {
  const route = `${url}/v1/links/${encodeURIComponent(link)}/admissions`;
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  const response = await globalThis.fetch(route, {
    method: 'POST',
    headers: { ...headers, 'content-type': 'application/json' },
    body: JSON.stringify({ flow, ...terms }),
  });
  const decision = await response.json();
  if (!response.ok) throw new Error(decision.error);
  if (!decision.admit) return decision;
  try {
    await send();
  } finally {
    // A 404 is no fault here: the reservation has lapsed, as it does once the flow's traffic is measured.
    await (await globalThis.fetch(`${route}/${decision.id}`, { method: 'DELETE', headers })).arrayBuffer();
  }
  return decision;
}
