/** The demo's port with watermarks: polled each minute, with a real queue behind the polls. It does not drop yet. */
import { defer, type Observable } from 'rxjs';
import type { Config } from '../config/schema.js';
import { mapSlotValues, type SlotRecord, type SlotValues } from '../ingest/slot-record.js';
import { modelFromSpec } from '../models/spec.js';
import { seededRandom } from '../numeric/random.js';
import { parseRate, parseSize } from '../units/quantity.js';
import { loadAt, PACKET_BYTES, polledRecords } from './demo-daily.js';
import { spansFor } from './prometheus/slot-width.js';

const LINK = 'demo/watermarks';
const [POLL_MS, STEP_MS] = [60_000, 10];
const STEPS = POLL_MS / STEP_MS;
const PAST_POLLS = 8 * 1440;
const [CAPACITY, BUFFER] = [parseRate('1Gbit/s'), parseSize('4MB')];
/** Bytes a step. */
const SERVED = (CAPACITY.amount * STEP_MS) / 1000;
/** The deviation of a step's traffic at full load, over the capacity. Its variance grows as the load does. */
const BURSTINESS = 0.25;
const NOISE = { kind: 'fgn', mean: 100, variance: 1, hurst: 0.75 };
const NOISE_STEPS = 2 ** 18;

export const WATERMARKS_RULE: Config['links'][number] = { match: LINK, capacity: CAPACITY, buffer: BUFFER };

/** Runs one poll's steps through the queue, from empty. Each poll takes a stretch of `noise` that its number picks. */
function simulatePoll(poll: number, noise: Float64Array): { sent: number; dropped: number; peak: number } {
  const load = loadAt(poll * POLL_MS);
  const [mean, deviation] = [load * SERVED, BURSTINESS * Math.sqrt(load) * SERVED];
  const first = Math.floor(seededRandom(poll).uniform() * (noise.length - STEPS));
  const room = BUFFER.amount;
  let [offered, dropped, queue, peak] = [0, 0, 0, 0];
  for (let step = first; step < first + STEPS; step++) {
    const arrived = mean + deviation * noise[step];
    if (arrived > 0) offered += arrived;
    queue += (arrived > 0 ? arrived : 0) - SERVED;
    if (queue < 0) queue = 0;
    else if (queue > room) [dropped, queue] = [dropped + queue - room, room];
    if (queue > peak) peak = queue;
  }
  return { sent: offered - dropped, dropped, peak };
}

export const watermarkRecords$: Observable<SlotRecord> = defer(() => {
  const noise = modelFromSpec(NOISE)
    .generate(NOISE_STEPS, seededRandom(1))
    .map((value) => value - NOISE.mean);
  const valuesOf = (polls: number[]): SlotValues => {
    const queues = polls.map((poll) => simulatePoll(poll, noise));
    const values = {
      bytes: queues.map(({ sent }) => sent),
      packets: queues.map(({ sent }) => sent / PACKET_BYTES),
      drops: queues.map(({ dropped }) => dropped / PACKET_BYTES),
      peakBacklog: queues.map(({ peak }) => peak),
    };
    return mapSlotValues(values, (list) => Float64Array.from(list, Math.round));
  };
  return polledRecords({ link: LINK, slotMs: POLL_MS, port: spansFor(POLL_MS) }, PAST_POLLS, valuesOf);
});
