// One run of `serve --interface` on a kernel queue, beside what the kernel counted and what was offered to it.
import { writeFileSync } from 'node:fs';
import { tailcastJson } from '../../support/cli.js';
import { eventually } from '../eventually.js';
import { startPort } from './port.js';

const [RATE, LIMIT] = [10e6, 25_000];
const LINK = '/v1/links/out0%2Ftx';
/** Longer than any run, so that the window holds all that the kernel counted. */
const WINDOW = 65_536;

/** Bursts at twice the port's rate, TCP flows that fill half of it, and each far below it. */
export const TRAFFIC = {
  udp: { kind: 'udp' },
  tcp: { kind: 'tcp' },
  'quiet udp': { kind: 'udp', low: 1e6, high: 2e6 },
  'quiet tcp': { kind: 'tcp', rate: 1e5, meanBytes: 2000, mostBytes: 4000 },
};

/**
 * The service is told nothing of the port. Gives its `report` and `admission` as the traffic ends, its `lossRatio` once
 * it has counted all of it, the `kernel`'s totals, and `analyze`'s reports on the `offered` traffic (the UDP sender's
 * log, or a capture before the queue) and on a capture of what was `sent`. Other options go to the sender.
 */
export async function runTrial({ shaper, traffic, seconds, offload = false, analyze = true, ...sending }) {
  const port = await startPort({ shaper, rate: RATE, limit: LIMIT, offload });
  try {
    const [before, after] = await Promise.all([port.capture('in0'), port.capture('out0')]);
    const service = await port.serve({ defaults: { window: WINDOW }, refreshEvery: '1s', workers: 0 });
    const reportWhen = (test) =>
      eventually(async () => {
        const report = await service.request(LINK);
        return test(report) && report;
      });
    await reportWhen(({ slots }) => slots > 0);

    const { kind, ...options } = TRAFFIC[traffic];
    const log = await port.send(kind, { ...options, seconds, ...sending });
    const [report, admission] = await Promise.all([
      reportWhen(({ state }) => state === 'ready'),
      service.request(`${LINK}/admissions`, { flow: { rate: '100kbit/s' }, dryRun: true }),
    ]);
    const [arrivals, sentFile] = await Promise.all([before.stop(), after.stop()]);
    const { measured } = await reportWhen(({ slots }) => slots > report.slots + 150);
    const kernel = await port.counters();
    await service.stop();
    const kernelLoss = kernel.drops / (kernel.drops + kernel.packets);
    const served = { report, admission, lossRatio: measured.lossRatio, kernel, kernelLoss };
    if (!analyze) return served;

    const offeredFile = kind === 'udp' ? `${port.folder}/offered.ndjson` : arrivals;
    if (kind === 'udp') writeFileSync(offeredFile, JSON.stringify(log));
    const settings = ['--capacity', `${RATE}bit/s`, '--buffer', `${LIMIT}B`, '--slot', '10ms'];
    const [offered, sent] = await Promise.all([
      tailcastJson(['analyze', offeredFile, ...settings, '--counted', 'offered', '--overhead', '0B']),
      tailcastJson(['analyze', sentFile, ...settings]),
    ]);
    return { ...served, offered, sent };
  } finally {
    await port.close();
  }
}
