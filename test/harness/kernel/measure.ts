// What `--interface` records of a kernel queue, beside what became of the traffic.
import { fileURLToPath } from 'node:url';
import { eventually } from '../services.js';

const RECEIVER = '192.0.2.6';
const program = (name) => [process.execPath, '--import', 'tsx', fileURLToPath(new URL(name, import.meta.url))];
const stamped = (kind, options) => [...program('stamped.ts'), kind, JSON.stringify({ host: RECEIVER, ...options })];

async function finish({ child, exited }) {
  child.stdin.end();
  return (await exited).stdout;
}

/**
 * Sends the UDP `flows` of stamped.ts, `tcp` as traffic.ts does and a `probe` transfer through a port of port.ts. Gives the
 * `records`, each UDP port's `loss` and `delays`, the queue's own `loss`, and the probe's rate in bit/s.
 */
export async function measure(port, { seconds, seed = 1, flows = [], tcp = null, probe = false }) {
  const ports = [...new Set<number>(flows.map((flow) => flow.port))];
  const sink = port.receiver.start(stamped('sink', { ports }));
  const watch = port.router.start([...program('watch.ts'), 'out0']);
  await eventually(() => sink.output.stderr.includes('ready') && watch.output.stdout !== '');
  const before = await port.counters();
  const [sent] = await Promise.all([
    port.sender.run(...stamped('send', { seconds, seed, flows })).then(JSON.parse),
    tcp && port.send('tcp', { ...tcp, seconds, seed }),
    probe && port.sender.run(...stamped('probe', { seconds })),
  ]);
  const records = await finish(watch);
  await eventually(async () => (await port.counters()).backlog === 0);
  const after = await port.counters();
  const { delays, probeBytes } = JSON.parse(await finish(sink));
  const drops = after.drops - before.drops;
  return {
    records,
    udp: Object.fromEntries(
      ports.map((each) => [each, { loss: 1 - delays[each].length / sent[each], delays: delays[each] }]),
    ),
    loss: drops / (drops + after.packets - before.packets),
    probeRate: (8 * probeBytes) / seconds,
  };
}
