// Follows the advice that `analyze` prints, on a kernel shaper (as root) and in ns-3, and checks the forecast transfer rate.
import { parseArgs } from 'node:util';
import { parseRate } from '../src/units/quantity.js';
import { tailcast, tailcastJson } from '../test/support/cli.js';
import { shape } from './advice/shaped.js';
import { compile, simulate } from './advice/simulated.js';

const { values: flags } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    only: { type: 'string', default: '' },
    // The simulated port's share of TCP is then not read from its ACKs, as `--interface` does on the kernel's.
    'counts-only': { type: 'boolean', default: false },
  },
});
const [TARGET, FIRST_CAPACITY, MOST_STEPS, RATE_TOLERANCE] = [0.001, 10e6, 2, 0.3];

/** `tcp` is the transfers' load, `burst` the rate of UDP's bursts, and `access` that of each sender's link, in Mbit/s. */
const CASES = [
  ['kernel Cubic', shape, { tcp: 5, control: 'cubic' }],
  ['kernel BBR', shape, { tcp: 5, control: 'bbr' }],
  ['kernel UDP', shape, { burst: 20 }],
  ['kernel Cubic and UDP', shape, { tcp: 2, burst: 16, control: 'cubic' }],
  ['kernel BBR and UDP', shape, { tcp: 2, burst: 16, control: 'bbr' }],
  ['ns-3 FIFO Cubic', simulate, { tcp: 5 }],
  ['ns-3 FIFO BBR', simulate, { tcp: 5, control: 'TcpBbr' }],
  ['ns-3 FIFO Cubic, slow access', simulate, { tcp: 6, access: 4, buffer: 25_000 }],
  ['ns-3 FIFO UDP', simulate, { burst: 20 }],
  ['ns-3 FIFO Cubic and UDP', simulate, { tcp: 2, burst: 16 }],
  ['ns-3 fq_codel Cubic', simulate, { tcp: 5, codel: true }],
  ['ns-3 fq_codel UDP', simulate, { burst: 20, codel: true }],
  ['ns-3 fq_codel Cubic and UDP', simulate, { tcp: 2, burst: 16, codel: true }],
];

const megabits = (rate) => Number((rate / 1e6).toPrecision(3));
const percent = (share) => `${Number((100 * share).toPrecision(2))}%`;

/** Each report is on all that the link has carried, as a running service's would be. */
async function follow(runPort, setup) {
  const steps = [];
  for (let capacity = FIRST_CAPACITY, input = ''; capacity;) {
    const step = steps.length;
    const outcome = await runPort(setup, {
      capacity,
      seed: 10 * Number(flags.seed) + step,
      step,
      countsOnly: flags['counts-only'],
    });
    input += outcome.records;
    const [report, { stdout }] = await Promise.all([
      tailcastJson(['analyze', '-'], { input }),
      tailcast(['analyze', '-'], { input }),
    ]);
    const elastic = report.warnings.some(({ code }) => code === 'elastic-traffic' || code === 'mixed-traffic');
    steps.push({ ...outcome, capacity, report, elastic });
    const advised = /What to do: Raise the capacity to ([\d.]+ \w+\/s)/.exec(stdout)?.[1];
    capacity = advised && !elastic && step < MOST_STEPS && outcome.loss > TARGET ? 8 * parseRate(advised).amount : 0;
  }
  return steps;
}

/** The forecast for a port of twice the capacity, over what a long transfer gets there. */
async function rateRatio(runPort, setup, { records, capacity }) {
  const what = ['analyze', '-', '--traffic', 'elastic', '--capacity', `${2 * capacity}bit/s`];
  const { forecast } = await tailcastJson(what, { input: records });
  const { probeRate } = await runPort(setup, { capacity: 2 * capacity, seed: Number(flags.seed), probe: true });
  return (8 * forecast.transferRate) / probeRate;
}

async function tryCase([name, runPort, setup]) {
  const steps = await follow(runPort, setup);
  const [first, last] = [steps[0], steps.at(-1)];
  const ratio = setup.tcp && !setup.access && !setup.burst ? await rateRatio(runPort, setup, first) : null;
  return {
    name,
    steps: steps
      .map(({ capacity, loss, report }) => `${megabits(capacity)}: ${percent(loss)} ${report.verdict.status}`)
      .join(', '),
    outcome: first.elastic
      ? 'told first'
      : last.loss <= TARGET
        ? 'met'
        : last.elastic
          ? `told at step ${steps.length - 1}`
          : 'neither',
    'false all-clear': steps.some(
      ({ udpLoss, report }) => udpLoss > 10 * TARGET && report.verdict.status === 'within-target',
    ),
    'UDP excused': !setup.tcp && steps.some(({ elastic }) => elastic),
    rate: ratio && Number(ratio.toFixed(2)),
  };
}

const waiting = CASES.filter(([name]) => name.includes(flags.only));
if (waiting.some(([, runPort]) => runPort === simulate)) await compile();
const rows = [];
// The kernel's cases mostly wait, and the simulated ones take a processor.
await Promise.all(
  [shape, simulate].map(async (bed) => {
    for (const each of waiting.filter(([, runPort]) => runPort === bed)) {
      rows.push(await tryCase(each));
      console.log(JSON.stringify(rows.at(-1)));
    }
  }),
);
console.table(rows);
const worked = rows.filter(({ outcome }) => outcome === 'told first' || outcome === 'met').length;
console.log(
  `${worked} of ${rows.length} met the target within ${MOST_STEPS} steps, or were told at once that capacity would not do it`,
);
const faulty = rows.some(
  (row) => row['false all-clear'] || row['UDP excused'] || Math.abs((row.rate ?? 1) - 1) > RATE_TOLERANCE,
);
if (faulty || worked < 0.9 * rows.length) process.exitCode = 1;
