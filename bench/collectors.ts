// Real exporters and collectors, through Kafka and the bridge, against a capture of the same traffic. Needs root.
// `--keep FOLDER` saves what they wrote, and `--from FOLDER` reads that again in place of a run.
import { parseArgs } from 'node:util';
import { ensureNamespaces } from '../test/harness/kernel/namespace.js';
import { createTopic, program, startKafka, startRedis } from '../test/harness/services.js';
import { CASES } from './collectors/cases.js';
import { compare } from './collectors/compare.js';
import { OPTIONAL, PROGRAMS, TOPICS } from './collectors/programs.js';
import { record } from './collectors/record.js';
import { keepRecording, loadRecording, readTopic } from './collectors/recording.js';
import { startBridges } from './collectors/relay.js';

const { values: flags } = parseArgs({
  options: {
    seconds: { type: 'string', default: '600' },
    seed: { type: 'string', default: '1' },
    keep: { type: 'string' },
    from: { type: 'string' },
  },
});
const [seconds, seed] = [Number(flags.seconds), Number(flags.seed)];
if (!(seconds >= 600 && seconds <= 3600)) throw new Error(`--seconds must be from 600 to 3600, not ${flags.seconds}`);
/** How far a recipe's mean may be from the capture's, and its required capacity below it in an all-clear. */
const TOLERANCE = 0.05;
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

async function runCollectors(brokers) {
  await Promise.all([ensureNamespaces(), ...PROGRAMS.map(program)]);
  const found = await Promise.allSettled(OPTIONAL.map(program));
  const present = OPTIONAL.filter((_, at) => found[at].status === 'fulfilled');
  const packets = await record(brokers, present, { seconds, seed });
  if (flags.keep) await keepRecording(flags.keep, brokers, TOPICS, packets);
  return packets;
}

function rowOf({ name, source, warns }, { slots, missing, mean, error, warnings, report, trueReport }) {
  const [need, trueNeed] = [report, trueReport].map((each) => each?.forecast.requiredCapacity / 125_000);
  const falseAllClear = report?.verdict.status === 'within-target' && need < (1 - TOLERANCE) * trueNeed;
  const met = !falseAllClear && (warns ? warnings.includes(warns) : Math.abs(mean - 1) <= TOLERANCE);
  const fixed = (value, digits) => (Number.isFinite(value) ? value.toFixed(digits) : '');
  return {
    case: name,
    slot: source.slot,
    missing: `${missing} of ${slots}`,
    mean: fixed(mean, 3),
    'slot error': fixed(error, 3),
    variance: fixed(report?.stats.variance / trueReport?.stats.variance, 2),
    'needs Mbit/s': fixed(need, 1),
    capture: fixed(trueNeed, 1),
    verdict: report?.verdict.status ?? '',
    warnings: warnings.join(' '),
    met,
  };
}

const [kafka, redis] = await Promise.all([startKafka(), startRedis()]);
try {
  const { brokers } = kafka;
  for (const topic of TOPICS) await createTopic(brokers, topic, 1);
  const finish = await startBridges(brokers, redis.url, CASES);
  const captured = await (flags.from ? loadRecording(flags.from, brokers, TOPICS) : runCollectors(brokers));
  console.log(`tcpdump captured ${captured.length} packets. The mean and the variance are over the capture's.`);
  const rows = [];
  for (const each of await finish()) {
    if (each.optional && !(await readTopic(brokers, each.source.topic))) {
      console.log(`Not run: ${each.name}, which needs ${each.optional} on PATH.`);
      continue;
    }
    const row = compare(each.records, captured).then((result) => rowOf(each, result));
    rows.push(row.catch(({ message }) => ({ case: each.name, warnings: message, met: false })));
  }
  const table = await Promise.all(rows);
  console.table(table);
  if (table.some(({ met }) => !met)) process.exitCode = 1;
} finally {
  await Promise.all([kafka.close(), redis.close()]);
}
