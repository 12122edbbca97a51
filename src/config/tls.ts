import type { ConnectionOptions } from 'node:tls';
import { readNamedFile } from './environment.js';
import type { TlsConfig } from './schema.js';

/** Undefined where TLS is off. `place` is the setting's name, for errors. */
export function tlsOptions(tls: TlsConfig, place: string): ConnectionOptions | undefined {
  if (typeof tls === 'boolean') return tls ? {} : undefined;
  const read = (key: keyof typeof tls): Buffer | undefined =>
    tls[key] === undefined ? undefined : readNamedFile(`${place}.${key}`, tls[key]);
  return { ca: read('caFile'), cert: read('certFile'), key: read('keyFile') };
}
