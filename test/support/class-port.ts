import { seededRandom } from '../../src/numeric/random.js';

/** So many independent sources, each sending `rate` a slot in bursts of `burst` slots, for a `duty` share of the time. */
export function onOff({ sources, rate, burst, duty }, slots, seed) {
  const random = seededRandom(seed);
  const on = Array.from({ length: sources }, () => random.uniform() < duty);
  return Array.from({ length: slots }, () =>
    on.reduce((total, sending, source) => {
      if (random.uniform() < (sending ? 1 : duty / (1 - duty)) / burst) on[source] = !sending;
      return total + (sending ? rate : 0);
    }, 0),
  );
}

/**
 * A port that sends whole packets one at a time, by priority and then by virtual finishing time, and shares no code with
 * the product. Packets arrive evenly through their slot. Gives each class's counters, and its shares lost and late.
 */
export function throughClasses(offered, capacity, classes) {
  const slots = offered[0].length;
  const queues = classes.map(({ priority = 0, weight = 1, buffer, ceiling = Infinity, maxDelay = Infinity }) => ({
    ...{ priority, weight, buffer, ceiling, maxDelay, waiting: [], head: 0, finish: 0, tokens: 1, late: 0 },
    counters: {
      packets: Array(slots).fill(0),
      drops: Array(slots).fill(0),
      backlog: Array(slots).fill(0),
      peakBacklog: Array(slots).fill(0),
    },
  }));
  const virtual = {};
  for (let slot = 0; slot < slots; slot++) {
    for (let tick = 0; tick < capacity; tick++) {
      const now = slot + tick / capacity;
      let next;
      queues.forEach((queue, index) => {
        const { waiting, counters, priority } = queue;
        const count = offered[index][slot];
        const arrived = Math.floor((count * (tick + 1)) / capacity) - Math.floor((count * tick) / capacity);
        if (waiting.length === queue.head) queue.finish = Math.max(queue.finish, virtual[priority] ?? 0);
        for (let packet = 0; packet < arrived; packet++) {
          if (waiting.length - queue.head > queue.buffer) counters.drops[slot]++;
          else waiting.push(now);
        }
        queue.tokens = Math.min(queue.tokens + queue.ceiling / capacity, 2);
        counters.peakBacklog[slot] = Math.max(counters.peakBacklog[slot], waiting.length - queue.head - 1);
        if (waiting.length === queue.head || queue.tokens < 1) return;
        if (!next || priority < next.priority || (priority === next.priority && queue.finish < next.finish))
          next = queue;
      });
      if (!next) continue;
      if (now - next.waiting[next.head++] > next.maxDelay) next.late++;
      virtual[next.priority] = next.finish;
      next.finish += 1 / next.weight;
      next.tokens--;
      next.counters.packets[slot]++;
    }
    for (const { counters, waiting, head } of queues) counters.backlog[slot] = waiting.length - head;
  }
  const total = (values) => values.reduce((sum, value) => sum + value, 0);
  return queues.map(({ counters, late }, index) => ({
    counters,
    loss: total(counters.drops) / total(offered[index]),
    late: late / total(offered[index]),
  }));
}

/** A slot record of such a port, in slots of 1 ms that have just ended, with the scheduler in its `port`. */
export function classRecord(link, outcomes, classes, { fields = ['packets', 'drops', 'backlog'], slotMs = 1 } = {}) {
  const counted = ({ counters }) => Object.fromEntries(fields.map((field) => [field, counters[field]]));
  return {
    link,
    slotMs,
    start: slotMs * (Math.floor(Date.now() / slotMs) - outcomes[0].counters.packets.length),
    classes: Object.fromEntries(classes.map(({ name }, index) => [name, counted(outcomes[index])])),
    port: {
      classes: classes.map(({ name, priority, weight, buffer, ceiling, maxDelay, target }) => ({
        ...{ name, priority, weight, target, buffer: `${buffer}pkt` },
        ceiling: ceiling && `${(1000 * ceiling) / slotMs}pps`,
        maxDelay: maxDelay && `${maxDelay * slotMs}ms`,
      })),
    },
  };
}
