export function sessionsSpec(sessionRate, packetRate, shape, minDuration, more = {}) {
  return { kind: 'sessions', sessionRate, packetRate, shape, minDuration, ...more };
}

/** The example in which an independent simulation exposed the paper's Lemma 2. */
export const EXAMPLE = sessionsSpec(1, 2, 1.5, 0.5);

/** The arrival times before `end`, session by session from an empty link: the definition, written out plainly. */
export function packetTimes({ sessionRate, packetRate, shape, minDuration }, end, random) {
  const times = [];
  for (let start = random.exponential() / sessionRate; start < end; start += random.exponential() / sessionRate) {
    const stop = Math.min(end, start + minDuration / random.uniform() ** (1 / shape));
    for (let at = start + random.exponential() / packetRate; at < stop; at += random.exponential() / packetRate) {
      times.push(at);
    }
  }
  return Float64Array.from(times).sort();
}
