// What `--interface` records of a kernel queue, beside what became of the traffic.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { eventually } from '../services.js';
import { realTime } from './port.js';

const RECEIVER = '192.0.2.6';
const program = (name) => [
  ...realTime(2),
  process.execPath,
  '--import',
  'tsx',
  fileURLToPath(new URL(name, import.meta.url)),
];
const stamped = (kind, options) => [...program('stamped.ts'), kind, JSON.stringify({ host: RECEIVER, ...options })];

/** The kernel's time, in milliseconds, of each UDP packet in a capture, by its port and then its number. */
function timesIn(file) {
  const bytes = readFileSync(file);
  const times = new Map<number, Map<number, number>>();
  for (let at = 24; at + 16 <= bytes.length; at += 16 + bytes.readUInt32LE(at + 8)) {
    const frame = bytes.subarray(at + 16, at + 16 + bytes.readUInt32LE(at + 8));
    if (frame.length < 46 || frame[23] !== 17) continue;
    const port = frame.readUInt16BE(36);
    if (!times.has(port)) times.set(port, new Map());
    times.get(port).set(frame.readUInt32BE(42), 1000 * bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) / 1000);
  }
  return times;
}

/** By UDP port: the share of the packets that came in and never went out, and the others' waits, ascending. */
function fates(cameIn, wentOut) {
  return Object.fromEntries(
    Array.from(cameIn, ([port, arrivals]) => {
      const delays = Array.from(wentOut.get(port) ?? [], ([number, time]) => time - arrivals.get(number));
      return [
        port,
        {
          loss: 1 - delays.length / arrivals.size,
          delays: delays.filter(Number.isFinite).sort((one, other) => one - other),
        },
      ];
    }),
  );
}

async function finish({ child, exited }) {
  child.stdin.end();
  return (await exited).stdout;
}

/**
 * Sends the UDP `flows` of stamped.ts, `tcp` as traffic.ts does and a `probe` transfer through a port of port.ts. Gives the
 * `records`, each UDP port's `loss` and `delays`, the queue's own `loss`, and the probe's rate in bit/s.
 */
export async function measure(port, { seconds, seed = 1, flows = [], tcp = null, probe = false }) {
  const sink = port.receiver.start(stamped('sink', { ports: [...new Set(flows.map((flow) => flow.port))] }));
  const captures = flows.length > 0 ? await Promise.all(['in0', 'out0'].map(port.capture)) : [];
  const watch = port.router.start([...program('watch.ts'), 'out0']);
  await eventually(() => sink.output.stderr.includes('ready') && watch.output.stdout !== '');
  const before = await port.counters();
  await Promise.all([
    port.sender.run(...stamped('send', { seconds, seed, flows })),
    tcp && port.send('tcp', { ...tcp, seconds, seed }),
    probe && port.sender.run(...stamped('probe', { seconds })),
  ]);
  const { stdout: records } = watch.output;
  // tcpdump hands over its last packets within a second.
  const lines = () => watch.output.stdout.split('\n').length;
  const ended = lines();
  await eventually(() => lines() >= ended + 2);
  const [after, { probeBytes }] = await Promise.all([port.counters(), finish(sink).then(JSON.parse), finish(watch)]);
  const [cameIn, wentOut] = await Promise.all(captures.map(({ stop }) => stop().then(timesIn)));
  const drops = after.drops - before.drops;
  return {
    records: records.slice(0, records.lastIndexOf('\n') + 1),
    udp: cameIn ? fates(cameIn, wentOut) : {},
    loss: drops / (drops + after.packets - before.packets),
    probeRate: (8 * probeBytes) / seconds,
  };
}
