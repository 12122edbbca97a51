// The growth limit that a kernel queue's polls give, against the growth at which the queue does miss its target. Needs root.
import { parseArgs } from 'node:util';
import { measure } from '../test/harness/kernel/measure.js';
import { startPort } from '../test/harness/kernel/port.js';
import { tailcastJson } from '../test/support/cli.js';

const { values: flags } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, users: { type: 'string', default: '24' } },
});
/** The buffer drains in 5 ms, and a poll is 100 times that. */
const [RATE, LIMIT, POLL_SLOTS, POLLS, TARGET, TOLERANCE] = [40e6, 25_000, 50, 600, 0.001, 0.2];
const USER = { port: 6000, bytes: 1400, low: 0, high: 2.5e6, lowMs: 80, highMs: 20 };
const [seed, users] = [Number(flags.seed), Number(flags.users)];

async function run(count, seconds) {
  const port = await startPort({ rate: RATE, limit: LIMIT });
  try {
    return await measure(port, { seconds, seed: seed + count, flows: Array(count).fill(USER) });
  } finally {
    await port.close();
  }
}

const sum = (total, value) => total + value;

/** As a device shows them: totals and the largest backlog of each poll, or the backlog at its end. */
function pollsOf(records, depth) {
  const slots = records
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const fold = (field, combine) => {
    const values = slots.flatMap((record) => record[field]);
    const polls = Array.from({ length: Math.floor(values.length / POLL_SLOTS) }, (_, poll) =>
      values.slice(poll * POLL_SLOTS, (poll + 1) * POLL_SLOTS),
    );
    return polls.map((poll) => {
      // A device's counters miss nothing, so the slots that the sampler missed are taken to be like the rest.
      const measured = poll.filter((value) => value !== null);
      return measured.length === 0
        ? null
        : measured.reduce(combine) * (combine === sum ? POLL_SLOTS / measured.length : 1);
    });
  };
  const { link, start, port } = slots[0];
  const depths = fold(depth, depth === 'backlog' ? (_, last) => last : (most, value) => Math.max(most, value));
  return JSON.stringify({
    link,
    start,
    port,
    slotMs: 10 * POLL_SLOTS,
    bytes: fold('bytes', sum),
    packets: fold('packets', sum),
    drops: fold('drops', sum),
    [depth]: depths,
  });
}

const watched = await run(users, (POLLS * POLL_SLOTS) / 100);
console.log(`${users} users lose ${watched.loss}`);

// The load rises until the queue misses its target. Between two loads, the log of the loss is taken as straight.
let [last, truth] = [{ count: users, loss: watched.loss }, NaN];
for (let count = Math.round(1.5 * users); Number.isNaN(truth); count = Math.round(1.15 * count)) {
  const { loss } = await run(count, 30);
  console.log(`${count} users lose ${loss}`);
  const below = Math.max(last.loss, TARGET / 100);
  if (loss > TARGET)
    truth = (last.count + ((count - last.count) * Math.log(TARGET / below)) / Math.log(loss / below)) / users;
  last = { count, loss };
}

const rows = [];
for (const depth of ['peakBacklog', 'backlog']) {
  const { forecast } = await tailcastJson(['analyze', '-', '--horizon', 128], {
    input: pollsOf(watched.records, depth),
  });
  rows.push({
    depth,
    basis: forecast.basis,
    growthLimit: forecast.growthLimit,
    truth,
    ratio: forecast.growthLimit / truth,
  });
}
console.table(rows);
if (!(Math.abs(rows[0].ratio - 1) <= TOLERANCE)) process.exitCode = 1;
