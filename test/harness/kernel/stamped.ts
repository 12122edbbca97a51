// Numbered UDP packets, and one long transfer: `stamped.ts sink|send|probe OPTIONS`. Each prints its result as JSON.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../../src/numeric/random.js';

const PROBE_PORT = 5002;
/** Ethernet, IPv4 and UDP. */
const HEADER_BYTES = 42;

/** Until its input ends. Gives the bytes of the probe. */
async function sink({ host, ports }) {
  const result = { probeBytes: 0 };
  for (const port of ports) await once(createSocket('udp4').bind(port, host).unref(), 'listening');
  const server = createServer((socket) => {
    socket.on('data', ({ length }) => (result.probeBytes += length)).on('error', () => {});
    socket.unref();
  });
  await once(server.listen({ port: PROBE_PORT, host }).unref(), 'listening');
  console.error('ready');
  await once(process.stdin.resume(), 'end');
  return result;
}

/** The times between a flow's packets: even at `rate`, or Poisson in spells at `low` and `high`, all in bit/s. */
function* gaps({ bytes, rate, low = 0, high, lowMs, highMs }, random) {
  const exponential = (mean) => -mean * Math.log(1 - random.uniform());
  if (rate) yield (random.uniform() * 8000 * bytes) / rate;
  while (rate) yield (8000 * bytes) / rate;
  for (let waited = 0, bursting = false; ; bursting = !bursting) {
    let left = exponential(bursting ? highMs : lowMs);
    for (let gap; (gap = exponential((8000 * bytes) / (bursting ? high : low))) < left; left -= gap, waited = 0)
      yield waited + gap;
    waited += left;
  }
}

/** Each of the `flows` has a `port` and a size in Ethernet `bytes`. Gives the packets sent to each port. */
async function send({ host, seconds, seed = 1, flows }) {
  const socket = createSocket('udp4');
  await once(socket.bind(), 'listening');
  const sent = Object.fromEntries(flows.map(({ port }) => [port, 0]));
  const running = flows.map((flow, index) => ({ flow, gaps: gaps(flow, seededRandom(1000 * seed + index)), due: 0 }));
  for (const each of running) each.due = each.gaps.next().value;
  // Time for which the sender was held up is skipped, since to catch up would be a burst.
  for (let time = 0, last = performance.now(); time < 1000 * seconds; await sleep(1)) {
    time += Math.min(-last + (last = performance.now()), 3);
    for (const each of running) {
      for (const { port, bytes } = each.flow; each.due <= time; each.due += each.gaps.next().value, sent[port]++) {
        const packet = Buffer.alloc(bytes - HEADER_BYTES);
        packet.writeUInt32BE(sent[port]);
        socket.send(packet, port, host);
      }
    }
  }
  socket.close();
  return sent;
}

/** One TCP transfer that never runs out of data. */
async function probe({ host, seconds }) {
  const socket = connect(PROBE_PORT, host).on('error', () => {});
  const chunk = Buffer.alloc(1 << 16);
  const fill = () => {
    while (socket.write(chunk));
  };
  socket.on('drain', fill).on('connect', fill);
  await sleep(1000 * seconds);
  socket.resetAndDestroy();
  return {};
}

const [kind, options] = process.argv.slice(2);
console.log(JSON.stringify(await { sink, send, probe }[kind](JSON.parse(options))));
