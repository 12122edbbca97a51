import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { Config } from '../../config/schema.js';
import { HttpError } from './route.js';

export const WRITES_OFF =
  'writing routes are off, because the service listens beyond loopback with no token: set TAILCAST_TOKEN, or ' +
  'http.allowUnauthenticatedWrites: true';

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1)$/.test(host);

export function writesAreOff({ http, secrets }: Config): boolean {
  return !secrets.token && !isLoopback(http.host) && !http.allowUnauthenticatedWrites;
}

/** Digests have one length, so the comparison gives away neither the token nor how long it is. */
export function sameSecret(one: string, other: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(one), digest(other));
}

/** Throws unless a request with these headers may write. */
export function checkWrite(config: Config, headers: IncomingHttpHeaders): void {
  // Browsers add these to every write that a page makes, and no page can remove them. That covers a rebound name too.
  if (headers.origin !== undefined || headers['sec-fetch-site'] !== undefined) {
    throw new HttpError(403, 'web pages may not write to this service');
  }
  if (writesAreOff(config)) throw new HttpError(403, WRITES_OFF);
  const { token } = config.secrets;
  const offered = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
  if (token && !sameSecret(offered, token)) throw new HttpError(401, 'send the token as "Authorization: Bearer TOKEN"');
}
