import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

// Below the range from which systems number outgoing connections, so none takes the port of a stopped server.
// Each test worker has a band of its own, so two files never pick a port that neither has bound yet.
const BAND = 5000;
const FIRST = 12_000 + BAND * (Number(process.env.VITEST_POOL_ID ?? 0) % 4);
let cursor = randomInt(BAND);

/** A loopback port that nothing listens on, and that this process has not handed out before. */
export async function freePort() {
  for (let tries = 0; tries < 100; tries++) {
    const port = FIRST + (cursor++ % BAND);
    if (await canBind(port)) return port;
  }
  throw new Error(`Found no free port from ${FIRST} to ${FIRST + BAND - 1}`);
}

export function freePorts(count: number) {
  return Promise.all(Array.from({ length: count }, freePort));
}

function canBind(port: number) {
  return new Promise<boolean>((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}
