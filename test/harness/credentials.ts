import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { throwawayFolder } from './local-site.js';
import { program, run } from './programs.js';

/** A user, a password, and a certificate for `names` under a new authority. A client may show it too. All PEM. */
export async function makeCredentials(names = 'IP:127.0.0.1,DNS:localhost') {
  const { folder } = throwawayFolder('tls');
  const openssl = await program('openssl');
  const issue = (name: string, options: string) => {
    const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`;
    return run(openssl, `${request} ${options}`.split(' '), { cwd: folder });
  };
  await issue('ca', '-addext keyUsage=keyCertSign');
  await issue('server', `-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=${names}`);
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  return {
    certificate: read('server.pem'),
    key: read('server.key'),
    /** What a client needs. */
    client: {
      ca: read('ca.pem'),
      caFile: join(folder, 'ca.pem'),
      certFile: join(folder, 'server.pem'),
      keyFile: join(folder, 'server.key'),
      username: 'tailcast',
      password: randomBytes(16).toString('hex'),
    },
  };
}
