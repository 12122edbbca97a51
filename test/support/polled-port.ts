import { seededRandom } from '../../src/numeric/random.js';
import { runSeries } from '../../src/pipeline/run-series.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { parseRate } from '../../src/units/quantity.js';

export const GIGABIT = 125e6;
export const [HOUR, DAY] = [3600, 86_400];
const PACKET = 1000;

/**
 * Days of a port's polls. `story` is given how many seconds ago a poll began and its usual load, as a share of a gigabit,
 * and may give its `load`, `loss`, stray `discards`, speed in `gigabits`, and whether it is `missed` or the port `down`.
 */
export function polledPort(story, { days = 4, poll = 300 } = {}) {
  const random = seededRandom(1);
  const slots = (days * DAY) / poll;
  const [bytes, packets, drops] = [0, 1, 2].map(() => new Float64Array(slots));
  const ports = [];
  for (let slot = 0; slot < slots; slot++) {
    const ago = (slots - slot) * poll;
    const usual = 0.35 + 0.15 * Math.cos((2 * Math.PI * (ago - 6 * HOUR)) / DAY) + 0.02 * random.uniform();
    const { load = usual, loss = 0, discards = 0, gigabits = 1, missed, down } = story(ago, usual) || {};
    const sent = Math.round((load * GIGABIT * poll) / PACKET);
    packets[slot] = missed ? NaN : sent;
    bytes[slot] = packets[slot] * PACKET;
    drops[slot] = Math.round((sent * loss) / (1 - loss)) + discards;
    const port = { capacity: parseRate(`${gigabits}Gbit/s`), overhead: 0, operStatus: down ? 'down' : undefined };
    if (JSON.stringify(ports.at(-1)?.port) !== JSON.stringify(port)) ports.push({ port });
    ports.at(-1).end = slot + 1;
  }
  const series = {
    link: 'port',
    unit: 'bytes',
    slotMs: 1000 * poll,
    start: 0,
    counts: bytes,
    values: { packets, drops },
  };
  return { ...series, port: ports.at(-1).port, earlierPorts: ports.slice(0, -1) };
}

/** The report on all of a series, with a horizon of a quarter of it unless the `settings` say otherwise. */
export async function reportOn(series, settings = {}) {
  const window = series.counts.length;
  return (await runSeries(series, completeSettings({ window, horizon: window / 4, ...settings }), () => {})).report;
}
