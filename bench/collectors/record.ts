// Sends traffic past the collectors, which write to Kafka, and past tcpdump.
import { setTimeout as sleep } from 'node:timers/promises';
import { startPort } from '../../test/harness/kernel/port.js';
import { run } from '../../test/harness/programs.js';
import { startGoflow2, startPrograms } from './programs.js';
import { openTunnel } from './tunnel.js';

/** One sender with bursts of seconds, and one with bursts of a tenth of a second. Together, up to 9 Mbit/s on average. */
const SENDERS = [
  { low: 2e6, high: 12e6, lowMs: 6000, highMs: 2000 },
  { low: 2e6, high: 14e6, lowMs: 400, highMs: 100 },
];
const OUTAGE_MS = 39_000;
/** pmacct writes a flow's last bin at the first whole minute after softflowd has let the flow expire. */
const DRAIN_MS = 80_000;

function checkRunning(processes) {
  const ended = processes.find(({ child }) => child.exitCode !== null);
  if (ended) throw new Error(`${ended.child.spawnargs.join(' ')} exited: ${ended.output.stderr}`);
}

/** Gives `[time in ms, bytes of the frame]` for each packet, as tcpdump reads its own capture. */
async function packetsIn(file) {
  const { stdout } = await run('tcpdump', ['-r', file, '-n', '-q', '-e', '-tt'], { maxBuffer: 2 ** 29 });
  return Array.from(stdout.matchAll(/^([\d.]+) .*?length (\d+):/gm), ([, time, bytes]) => [1000 * time, +bytes]);
}

export async function record(brokers, present, { seconds, seed }) {
  const port = await startPort({ shaper: null });
  try {
    await openTunnel(port.router, Number(brokers.split(':')[1]), `${port.folder}/kafka.sock`);
    const { all, interrupted } = await startPrograms(port, brokers, present);
    const capture = await port.capture('in0');
    await sleep(3000);
    checkRunning(all);
    const outage = async () => {
      await sleep(1000 * seconds * 0.4);
      await interrupted.stop();
      await sleep(OUTAGE_MS);
      startGoflow2(port, brokers, 'ovs-sflow-outage');
    };
    const sending = SENDERS.map((shape, at) => port.send('udp', { ...shape, seconds, seed: 2 * seed + at }));
    await Promise.all([...sending, outage()]);
    await sleep(DRAIN_MS);
    checkRunning(all.filter((each) => each !== interrupted));
    const packets = await packetsIn(await capture.stop());
    // SIGINT lets pmacct end its plugins, which would otherwise outlive it.
    await Promise.race([Promise.all(all.map(({ stop }) => stop('SIGINT'))), sleep(15_000)]);
    return packets;
  } finally {
    await port.close();
  }
}
