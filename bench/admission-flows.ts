// The sender of admission-port.ts: on-off UDP flows that arrive at random, ask a rule, send and leave.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { sendIfAdmitted } from '../examples/controller.mjs';
import { seededRandom } from '../src/numeric/random.js';
import { measuredSum } from './measured-sum.js';

const { rule, service, capacity, seconds, lifetime, seed } = JSON.parse(process.argv[2]);
/** While it is on, a flow sends a frame of 500 B every 10 ms. Rates are in bits a second. */
const [FRAME_BYTES, HEADER_BYTES, GAP_MS, ON_MS, OFF_MS] = [500, 42, 10, 350, 650];
const PEAK = (8000 * FRAME_BYTES) / GAP_MS;
const RATE = (PEAK * ON_MS) / (ON_MS + OFF_MS);
/** As a share of the capacity. */
const OFFERED = 1.5;

const socket = createSocket('udp4').on('error', () => {});
socket.connect(5001, '192.0.2.6');
await once(socket, 'connect');
const payload = Buffer.alloc(FRAME_BYTES - HEADER_BYTES);
const end = performance.now() + 1000 * seconds;
const log = { asked: 0, admitted: 0, codes: {} };
const estimator = measuredSum(capacity);
let [active, frames, sampledAt] = [0, 0, performance.now()];

async function send(random) {
  const until = Math.min(end, performance.now() + 1000 * lifetime * random.exponential());
  active++;
  log.admitted++;
  for (let on = random.uniform() < RATE / PEAK; performance.now() < until; on = !on) {
    const stop = Math.min(until, performance.now() + (on ? ON_MS : OFF_MS) * random.exponential());
    // Time for which the sender was held up is skipped, since to catch up would be a burst.
    for (let due = performance.now(); on && due < stop; due = Math.max(due, performance.now() - 3) + GAP_MS) {
      await sleep(Math.max(0, due - performance.now()));
      socket.send(payload);
      frames++;
    }
    await sleep(Math.max(0, stop - performance.now()));
  }
  active--;
}

const RULES = {
  tailcast: async (start) => {
    const flow = { rate: `${RATE}bit/s`, peak: `${PEAK}bit/s` };
    const { code, reason } = await sendIfAdmitted(service, 'out0/tx', flow, start);
    const outcome = reason.startsWith('The link misses its target') ? 'closed by the verdict' : code;
    log.codes[outcome] = (log.codes[outcome] ?? 0) + 1;
  },
  'peak-rate': (start) => (active + 1) * PEAK <= capacity && start(),
  'measured-sum': (start) => estimator.admit(RATE) && start(),
};

const sampler = setInterval(() => {
  estimator.sample((8000 * FRAME_BYTES * frames) / (performance.now() - sampledAt));
  [frames, sampledAt] = [0, performance.now()];
}, 1000);
const arrivals = seededRandom(seed);
const meanGapMs = (1000 * lifetime * RATE) / (OFFERED * capacity);
const flows = [];
// After a stall, all the flows that are on send together. A run with long ones says little of the rule.
const stalls = monitorEventLoopDelay({ resolution: 1 });
stalls.enable();
console.log('started');
for (let due = performance.now(); due < end; due += meanGapMs * arrivals.exponential()) {
  await sleep(Math.max(0, due - performance.now()));
  const random = seededRandom(1e6 * seed + ++log.asked);
  flows.push(RULES[rule](() => send(random)));
}
await Promise.all(flows);
clearInterval(sampler);
socket.close();
console.log(JSON.stringify({ ...log, longestStallMs: Math.round(stalls.max / 1e6) }));
