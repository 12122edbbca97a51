import { HttpError, type Route } from './route.js';

export interface Probed {
  problem(): string | undefined;
  scrape(): Promise<string | Buffer>;
}

export function probeRoutes(monitor: Probed): Route[] {
  return [
    {
      method: 'GET',
      path: '/healthz',
      open: true,
      summary: 'Whether the process answers',
      responses: { 200: { description: 'It does.' } },
      handle: () => ({ status: 'ok' }),
    },
    {
      method: 'GET',
      path: '/readyz',
      open: true,
      summary: 'Whether this replica is reading and saving its partitions',
      responses: { 200: { description: 'It is.' }, 503: { description: 'It is not; `error` says why.' } },
      handle: () => {
        const problem = monitor.problem();
        if (problem) throw new HttpError(503, problem);
        return { status: 'ready' };
      },
    },
    {
      method: 'GET',
      path: '/metrics',
      summary: "This replica's links and health, for Prometheus",
      responses: { 200: { description: 'The Prometheus text format.' } },
      handle: (_, reply) => {
        void reply.type('text/plain; version=0.0.4; charset=utf-8');
        return monitor.scrape();
      },
    },
  ];
}
