// An htb of 10 Mbit/s with voice, an assured class and best effort, as a router is set up.
import { tailcastJson } from '../../support/cli.js';
import { eventually } from '../services.js';
import { measure } from './measure.js';
import { startPort } from './port.js';

/** Rates are in bit/s and limits in bytes. Each class takes the UDP port that is its number. */
const HTB = [
  { id: '1:10', port: 6010, prio: 0, rate: 2e6, ceil: 2e6, limit: 10_000 },
  { id: '1:20', port: 6020, prio: 1, rate: 4e6, ceil: 10e6, limit: 40_000 },
  { id: '1:30', port: 6030, prio: 2, rate: 1e6, ceil: 10e6, limit: 60_000 },
];

const CALL = { port: 6010, bytes: 200, rate: 80e3 };

/** Bursts that overfill both of the lower classes. */
const DATA = [
  { port: 6020, bytes: 1000, low: 2e6, high: 14e6, lowMs: 250, highMs: 80 },
  { port: 6030, bytes: 1200, low: 4e6, high: 12e6, lowMs: 150, highMs: 150 },
];

async function startClassPort() {
  const port = await startPort({ shaper: null });
  try {
    await port.tc('qdisc add dev out0 root handle 1: htb default 30');
    await port.tc('class add dev out0 parent 1: classid 1:1 htb rate 10mbit burst 3000 cburst 3000');
    for (const { id, port: udp, prio, rate, ceil, limit } of HTB) {
      await port.tc(
        `class add dev out0 parent 1:1 classid ${id} htb rate ${rate}bit ceil ${ceil}bit prio ${prio} burst 3000 cburst 3000 quantum 1514`,
      );
      await port.tc(`qdisc add dev out0 parent ${id} bfifo limit ${limit}`);
      await port.tc(`filter add dev out0 parent 1: protocol ip u32 match ip dport ${udp} 0xffff flowid ${id}`);
    }
    return port;
  } catch (error) {
    await port.close();
    throw error;
  }
}

const [FIRST_CALLS, VOICE_DELAY_MS, TARGET, SLOT_MS] = [8, 10, 0.001, 10];
const flowsWith = (calls) => [...Array(calls).fill(CALL), ...DATA];
const near = (value, truth, share, least) => Math.abs(value - truth) <= Math.max(share * truth, least);

/** Each class's forecast loss, and its delay at the 99th percentile, beside those of the timestamped packets. */
export async function compareClasses({ seconds, seed }) {
  const port = await startClassPort();
  try {
    const { records, udp } = await measure(port, { seconds, seed, flows: flowsWith(FIRST_CALLS) });
    const { classes } = await tailcastJson(['analyze', '-'], { input: records });
    return HTB.map(({ id, port: udpPort }) => {
      const { verdict, forecast, measured } = classes.find(({ name }) => name === id);
      const { loss, delays } = udp[udpPort];
      const [delayMs, trueDelayMs] = [1000 * forecast.delay[2].seconds, delays[Math.floor(0.99 * delays.length)]];
      const figures = {
        trueLoss: loss,
        measuredLoss: measured.lossRatio,
        loss: forecast.lossRatio,
        trueDelayMs,
        delayMs,
      };
      const met = near(forecast.lossRatio, loss, 0.15, TARGET / 10) && near(delayMs, trueDelayMs, 0.3, SLOT_MS);
      return { id, status: verdict.status, ...figures, met };
    });
  } finally {
    await port.close();
  }
}

/** Asks for calls until one is refused, sends them all, and gives how voice then fared. Its ceiling carries 25. */
export async function admitCalls({ seconds, seed }) {
  const port = await startClassPort();
  try {
    const defaults = { window: 1024, horizon: 512, classes: [{ name: '1:10', maxDelay: `${VOICE_DELAY_MS}ms` }] };
    const service = await port.serve({ defaults, refreshEvery: '1s', workers: 0 });
    const link = '/v1/links/out0%2Ftx';
    const before = measure(port, { seconds: 25, seed, flows: flowsWith(FIRST_CALLS) });
    const { slots } = await eventually(async () => {
      const report = await service.request(link);
      return report.classes?.[0].measured.rate > 0 && report;
    });
    await eventually(async () => (await service.request(link)).slots > slots + 600);
    // The calls start later, so their reservations must not fade.
    const ask = (count) =>
      service.request(`${link}/admissions`, {
        class: '1:10',
        holdFor: '10min',
        flow: { rate: `${CALL.rate}bit/s`, count },
      });
    // Each new save of the slots may leave a call more or less.
    let calls = FIRST_CALLS;
    for (let room; (room = (await ask(1000)).maxCount) > 0;) if ((await ask(room)).admit) calls += room;
    await Promise.all([before, service.stop()]);
    const { loss, delays } = (await measure(port, { seconds, seed, flows: flowsWith(calls) })).udp[CALL.port];
    const late = delays.filter((delay) => delay > VOICE_DELAY_MS).length / delays.length;
    return { calls, loss, late, met: calls >= 18 && Math.max(loss, late) <= TARGET };
  } finally {
    await port.close();
  }
}
