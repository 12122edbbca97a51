// The programs at each end of port.ts: `traffic.ts sink|udp|tcp OPTIONS`. A sender prints its log as JSON.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../../src/numeric/random.js';

const PORT = 5001;
/** Ethernet, IPv4 and UDP. */
const HEADER_BYTES = 42;

async function sink({ host }) {
  await once(createSocket('udp4').bind(PORT, host), 'listening');
  const server = createServer((socket) => socket.on('error', () => {}).resume());
  await once(server.listen({ port: PORT, host, backlog: 4096 }), 'listening');
  return 'ready';
}

/**
 * Poisson packets at `low` or `high` bits a second, in spells of exponential length. Logs a slot record of what it
 * really sent, in Ethernet bytes. Time for which it was held up is skipped, since to catch up would be a burst.
 */
async function udp({ host, seconds, seed = 1, slotMs = 10, ...shape }) {
  const { low = 4e6, high = 20e6, lowMs = 240, highMs = 60, smallest = 500, largest = 1500 } = shape;
  const random = seededRandom(seed);
  const exponential = (mean) => -mean * Math.log(1 - random.uniform());
  const payload = Buffer.alloc(largest);
  const socket = createSocket('udp4');
  socket.connect(PORT, host);
  await once(socket, 'connect');
  const offset = Date.now() - performance.now();
  const now = () => offset + performance.now();
  const start = slotMs * Math.ceil(now() / slotMs);
  const slots = Math.round((1000 * seconds) / slotMs);
  const [packets, bytes] = [Array(slots).fill(0), Array(slots).fill(0)];
  let [due, bursting, spellLeft] = [start, false, exponential(lowMs)];
  for (;;) {
    const gap = exponential((8000 * (smallest + largest)) / 2 / (bursting ? high : low));
    due += Math.min(gap, spellLeft);
    if (gap > spellLeft) {
      bursting = !bursting;
      spellLeft = exponential(bursting ? highMs : lowMs);
      continue;
    }
    spellLeft -= gap;
    while (now() < due) await sleep(1);
    due = Math.max(due, now() - 3);
    const slot = Math.floor((now() - start) / slotMs);
    if (slot >= slots) break;
    const size = Math.round(smallest + (largest - smallest) * random.uniform());
    await new Promise((resolve) => socket.send(payload, 0, size - HEADER_BYTES, resolve));
    packets[slot]++;
    bytes[slot] += size;
  }
  socket.close();
  return { link: 'offered', start, slotMs, packets, bytes };
}

/** Flows that begin at random and carry `rate` bits a second in all, with Pareto sizes of shape 1.5, cut at `mostBytes`. */
async function tcp({ host, seconds, seed = 1, rate = 5e6, meanBytes = 45_000, mostBytes = 1e6 }) {
  const random = seededRandom(seed);
  const payload = Buffer.alloc(mostBytes);
  const log = { flows: 0, completed: 0 };
  const open = new Set<ReturnType<typeof connect>>();
  const end = performance.now() + 1000 * seconds;
  for (let due = performance.now(); due < end; due -= ((8000 * meanBytes) / rate) * Math.log(1 - random.uniform())) {
    await sleep(Math.max(0, due - performance.now()));
    const size = Math.ceil((meanBytes / 3) * (1 - random.uniform()) ** (-1 / 1.5));
    const socket = connect(PORT, host).on('error', () => {});
    socket.on('end', () => log.completed++).on('close', () => open.delete(socket));
    open.add(socket.resume().end(payload.subarray(0, size)));
    log.flows++;
  }
  await sleep(Math.max(0, end - performance.now()));
  for (const socket of open) socket.destroy();
  return log;
}

const [kind, options] = process.argv.slice(2);
console.log(JSON.stringify(await { sink, udp, tcp }[kind](JSON.parse(options))));
