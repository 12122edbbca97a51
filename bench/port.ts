// `serve --interface` on real kernel queues, against the kernel's count and the offered traffic. Needs root.
import { parseArgs } from 'node:util';
import { ensureNamespaces } from '../test/harness/kernel/namespace.js';
import { runTrial, TRAFFIC } from '../test/harness/kernel/trial.js';
import { program } from '../test/harness/programs.js';

const { values: flags } = parseArgs({
  options: {
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: '1' },
    shaper: { type: 'string', multiple: true, default: ['tbf', 'htb'] },
    traffic: { type: 'string', multiple: true, default: Object.keys(TRAFFIC) },
    offload: { type: 'boolean', default: false },
  },
});
const TOLERANCE = 0.15;
const near = (value, truth) => Math.abs(value - truth) <= TOLERANCE * truth;
const percent = (share) => `${(100 * share).toFixed(2)}%`;
const megabits = ({ forecast }) => (forecast.requiredCapacity / 125_000).toFixed(2);

await Promise.all([ensureNamespaces(), program('tcpdump')]);
const [seconds, seed] = [Number(flags.seconds), Number(flags.seed)];
const rows = [];
for (const shaper of flags.shaper) {
  for (const traffic of flags.traffic) {
    const trial = await runTrial({ shaper, traffic, seconds, seed, offload: flags.offload });
    const { report, admission, lossRatio, kernelLoss, offered, sent } = trial;
    const clear = report.verdict.status === 'within-target';
    const judged = traffic.startsWith('quiet')
      ? clear && admission.admit
      : !clear && !admission.admit && sent.verdict.status !== 'within-target';
    const met =
      judged &&
      near(lossRatio, kernelLoss) &&
      near(report.forecast.requiredCapacity, offered.forecast.requiredCapacity);
    if (!met) process.exitCode = 1;
    rows.push({
      shaper,
      traffic,
      'kernel loss': percent(kernelLoss),
      measured: percent(lossRatio),
      forecast: percent(report.forecast.lossRatio),
      'required Mbit/s': megabits(report),
      'from offered': megabits(offered),
      verdict: report.verdict.status,
      admission: admission.code,
      capture: sent.verdict.status,
      met,
    });
    console.log(`${shaper}, ${traffic}: ${report.slots} slots; warnings: ${report.warnings.map(({ code }) => code)}`);
  }
}
console.table(rows);
