import { createSecureContext, type ConnectionOptions, type TlsOptions } from 'node:tls';
import { InputError, messageOf } from '../units/input-error.js';
import { readNamedFile } from './environment.js';
import type { TlsConfig } from './schema.js';

/** Undefined where TLS is off. `place` is the setting's name, for errors. */
export function tlsOptions(tls: TlsConfig, place: string): ConnectionOptions | undefined {
  if (typeof tls === 'boolean') return tls ? {} : undefined;
  const read = (key: keyof typeof tls): Buffer | undefined =>
    tls[key] === undefined ? undefined : readNamedFile(`${place}.${key}`, tls[key]);
  return { ca: read('caFile'), cert: read('certFile'), key: read('keyFile') };
}

/** For the service's own port. With an authority, clients must show a certificate from it. */
export function serverTlsOptions(tls: TlsConfig): TlsOptions {
  const { ca, cert, key } = tlsOptions(tls, 'http.tls') ?? {};
  try {
    createSecureContext({ ca, cert, key });
  } catch (error) {
    throw new InputError(`http.tls: give a certificate and its key, in PEM: ${messageOf(error)}`);
  }
  return { ca, cert, key, requestCert: ca !== undefined };
}
