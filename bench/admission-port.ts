// Admission in a closed loop on a kernel queue. Flows ask over HTTP, send UDP through a token bucket and leave, while
// `serve --interface` watches. Peak-rate allocation and Measured Sum get the same arrivals. Needs root.
//
//   npm run bench -- admission-port [--seconds 300] [--lifetime 30] [--refresh 5s] [--seed 1] [--rule NAME]
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { eventually } from '../test/harness/eventually.js';
import { MAIN, startPort } from '../test/harness/kernel/port.js';

const { values: flags } = parseArgs({
  options: {
    seconds: { type: 'string', default: '300' },
    lifetime: { type: 'string', default: '30' },
    refresh: { type: 'string', default: '5s' },
    seed: { type: 'string', default: '1' },
    rule: { type: 'string', multiple: true, default: ['tailcast', 'peak-rate', 'measured-sum'] },
  },
});
const [seconds, lifetime, seed] = [flags.seconds, flags.lifetime, flags.seed].map(Number);
const [CAPACITY, TARGET, ROUTER] = [10e6, 0.001, '192.0.2.2'];
const FLOWS = [process.execPath, '--import', 'tsx', fileURLToPath(new URL('admission-flows.ts', import.meta.url))];

/** On the router's address towards the sender, so that requests stay out of the queue. */
async function serve({ router, folder }) {
  const [file, token] = [`${folder}/tailcast.yaml`, randomUUID()];
  const defaults = { window: 4096, horizon: 1024, target: TARGET };
  const http = { host: ROUTER, port: 9477 };
  writeFileSync(file, JSON.stringify({ defaults, refreshEvery: flags.refresh, workers: 1, http }));
  const command = [process.execPath, MAIN, 'serve', '--config', file, '--interface', 'out0'];
  const { output, child } = router.start(command, { TAILCAST_TOKEN: token });
  await eventually(() => output.stdout.includes('listening') || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`serve exited: ${output.stderr}`);
  // Long enough for the link to have a forecast.
  await sleep(15_000);
  return { url: `http://${ROUTER}:9477`, token };
}

async function run(rule) {
  const port = await startPort({ rate: CAPACITY });
  try {
    const service = rule === 'tailcast' ? await serve(port) : null;
    const options = { rule, service, capacity: CAPACITY, seconds, lifetime, seed };
    const sender = port.sender.start([...FLOWS, JSON.stringify(options)]);
    await eventually(() => sender.output.stdout !== '' || sender.child.exitCode !== null);
    const countersAfter = (wait) =>
      sleep(1000 * wait).then(async () => ({ ...(await port.counters()), at: Date.now() }));
    // Loss is counted from the start, when the link is empty, and utilisation once a flow's life has passed.
    const [settled, halfway, last] = await Promise.all([lifetime, seconds / 2, seconds].map(countersAfter));
    const { status, stdout, stderr } = await sender.exited;
    if (status !== 0) throw new Error(stderr);
    const loss = last.drops / (last.drops + last.packets);
    const usedSince = ({ bytes, at }) => ((8000 * (last.bytes - bytes)) / (last.at - at) / CAPACITY).toFixed(3);
    const utilisation = `${usedSince(settled)}, and ${usedSince(halfway)} in the second half`;
    if (rule === 'tailcast' && !(loss <= TARGET)) process.exitCode = 1;
    const flows = stdout.trim().split('\n').at(-1);
    console.log(`${rule.padEnd(13)} loss ${loss.toExponential(1)}  utilisation ${utilisation}  ${flows}`);
  } finally {
    await port.close();
  }
}

for (const rule of flags.rule) await run(rule);
