import type { Config } from '../config/schema.js';
import { rateLimited, type Logger } from '../runtime/log.js';
import type { BridgeMonitor } from '../sources/bridge/monitor.js';
import { InputError, messageOf } from '../units/input-error.js';
import { probeRoutes } from './http/probe-routes.js';
import { createServer } from './http/server.js';

/** Serves a bridge's `/metrics`, `/healthz` and `/readyz`, and gives the function that stops doing so. */
export async function serveBridgeProbes(
  monitor: BridgeMonitor,
  config: Config,
  port: number,
  log: Logger,
): Promise<() => Promise<void>> {
  const { host } = config.http;
  const server = await createServer(probeRoutes(monitor), { config, reportError: rateLimited(log) });
  const url = await server.listen({ host, port }).catch((error: unknown) => {
    throw new InputError(`cannot listen on ${host}:${port}: ${messageOf(error)}; set another --port or bridge.port`);
  });
  log.info({ url }, 'listening');
  return () => server.close();
}
