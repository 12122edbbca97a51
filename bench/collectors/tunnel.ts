// Lets programs in a namespace, which has no way out, reach one loopback port of the host through a Unix socket.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { eventually } from '../../test/harness/eventually.js';

const INSIDE = `const net = require('net'), [port, path] = process.argv.slice(1);
net.createServer((near) => require('stream').pipeline(near, net.connect(path), near, () => {}))
  .listen(port, '127.0.0.1', () => console.log('ready'))`;

/** The port keeps its number inside, since Kafka tells its clients where to connect. */
export async function openTunnel(namespace, port, path) {
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    near.on('error', () => far.destroy()).pipe(far);
    far.on('error', () => near.destroy()).pipe(near);
  });
  await once(server.listen(path).unref(), 'listening');
  const inside = namespace.start([process.execPath, '-e', INSIDE, port, path]);
  await eventually(() => inside.output.stdout !== '');
}
