import { seededRandom } from '../../src/numeric/random.js';
import { polled, throughPort } from './port.js';

export const FINE_SLOTS = 200;

/**
 * Fine slots of users who arrive at random, and send 100 packets a slot for 3 slots on average: an M/M/∞ source. So many
 * are active on average, times a cycle of 256 polls.
 */
export function usersTraffic(polls, users, seed) {
  const random = seededRandom(seed);
  let active = 0;
  return Float64Array.from({ length: polls * FINE_SLOTS }, (_, slot) => {
    const level = users * (1 + 0.3 * Math.sin((2 * Math.PI * slot) / (256 * FINE_SLOTS)));
    for (let user = active; user > 0; user--) if (random.uniform() < 1 / 3) active--;
    active += random.poisson(level / 3);
    return 100 * active;
  });
}

/** All that a port's polls can show of some fine slots. */
export function pollsOf(offered, capacity, buffer) {
  const { sent, drops, backlog } = throughPort(offered, capacity, buffer);
  const polls = Array.from({ length: offered.length / FINE_SLOTS }, (_, poll) =>
    backlog.slice(poll * FINE_SLOTS, (poll + 1) * FINE_SLOTS),
  );
  return {
    packets: Float64Array.from(polled(sent, FINE_SLOTS)),
    drops: Float64Array.from(polled(drops, FINE_SLOTS)),
    peakBacklog: Float64Array.from(polls, (queue) => Math.max(...queue)),
    backlog: Float64Array.from(polls, (queue) => queue.at(-1)),
  };
}
