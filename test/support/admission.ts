const routeOf = (link) => `/v1/links/${encodeURIComponent(link)}/admissions`;

export function askToAdmit(service, link, body, headers = {}) {
  const init = {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  };
  return service.request(routeOf(link), init);
}

export async function release(service, link, id) {
  return (await service.request(`${routeOf(link)}/${id}`, { method: 'DELETE' })).status;
}

export async function reservationsOf(service, link) {
  return (await service.request(routeOf(link))).body.reservations;
}

/** Asks for `flow` so many times at once, spread over the replicas, and gives the decisions. */
export async function askAtOnce(services, link, flow, times, headers) {
  const asks = Array.from({ length: times }, (_, index) =>
    askToAdmit(services[index % services.length], link, { flow }, headers),
  );
  return (await Promise.all(asks)).map(({ body }) => body);
}
