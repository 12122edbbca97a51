import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { Config } from '../../config/schema.js';
import { quoted } from '../../units/input-error.js';
import { HttpError } from './route.js';
import { isLoopback, sameSecret } from './write-guard.js';

const PROXY_HEADERS = ['forwarded', 'via', 'x-forwarded-for', 'x-forwarded-host', 'x-forwarded-proto', 'x-real-ip'];

/** A bearer token, or the password of a basic login, which is what a browser can send for the status page. */
function offeredSecret({ authorization = '' }: IncomingHttpHeaders): string {
  const [, scheme = '', value = ''] = /^(Bearer|Basic) +(.+)$/i.exec(authorization) ?? [];
  return /basic/i.test(scheme)
    ? Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : value;
}

/** Whether a web page may have sent this, after pointing a name of its own at this host (DNS rebinding). */
function mayBeRebound({ headers, socket }: IncomingMessage, allowed: string[]): boolean {
  const [, name = '', port = '80'] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(headers.host?.toLowerCase() ?? '') ?? [];
  const unregistrable = isIP(name) !== 0 || /^[^.]*$|\.(localhost|internal)$/.test(name);
  const ours = [hostname(), ...allowed].some((each) => each.toLowerCase() === name);
  // A page can add a proxy's headers, but must name the port that it reaches. Nor can it choose its encodings.
  const proxied = Number(port) !== socket.localPort && PROXY_HEADERS.some((header) => header in headers);
  const scrape = 'x-prometheus-scrape-timeout-seconds' in headers && headers['accept-encoding'] === 'gzip';
  return !(unregistrable || ours || proxied || scrape);
}

/** Throws unless this request may read. */
export function checkRead({ http, secrets }: Config, request: IncomingMessage): void {
  const offered = offeredSecret(request.headers);
  if ([secrets.readToken, secrets.token].some((token) => token && sameSecret(offered, token))) return;
  if ((http.allowedHosts ?? isLoopback(http.host)) && mayBeRebound(request, http.allowedHosts ?? []))
    throw new HttpError(
      403,
      `${quoted(request.headers.host ?? '')} is not this host; add its name to http.allowedHosts`,
    );
  if (secrets.readToken) throw new HttpError(401, 'send the token for reading as "Authorization: Bearer TOKEN"');
}
