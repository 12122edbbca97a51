import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pollSlots } from '../../../src/sources/interface/poll-slots.js';
import { dropsOffloaded } from '../../../src/sources/interface/port-watcher.js';

const START = 1_700_000_000_000;
const ROOT = { kind: 'tbf', handle: '1:', bytes: 0, packets: 0, drops: 0, backlog: 0, qlen: 0 };

/** A poll at `time` of a device that sends 7 bytes a millisecond. `queue` is a word, or the root qdisc's fields. */
function poll(time, queue) {
  const sent = BigInt(Math.round(7 * time));
  return {
    time: START + time,
    counters: [0n, 0n, sent, sent],
    queue: typeof queue === 'object' ? { time: START + time, root: { ...ROOT, ...queue } } : queue,
  };
}

const recordsOf = (polls) => pollSlots(['rx', 'tx'], 10, () => {})(polls);

function transmitted(queues) {
  const { bytes, drops, backlog } = recordsOf(queues.map((queue, at) => poll(10 * at, queue)))[1];
  return { bytes: [...bytes], drops: drops && [...drops], backlog: backlog && [...backlog] };
}

test('sent + dropped + the change in backlog is the steady offer, however the queue divides it and polls lag', () => {
  const steps = fc.array(fc.tuple(fc.nat(40), fc.nat(200), fc.nat(200)), { minLength: 5, maxLength: 40 });
  const property = fc.property(steps, (drawn) => {
    let drops = 0;
    const polls = drawn.map(([lag, dropped, backlog], at) => {
      const time = 10 * at + lag / 10;
      drops += dropped;
      return poll(time, { bytes: 1000 + Math.round(100 * time) - drops - backlog, drops, backlog });
    });
    const [, tx] = recordsOf(polls);
    for (let slot = 1; slot < tx.bytes.length; slot++) {
      expect(tx.bytes[slot] + tx.drops[slot] + tx.backlog[slot] - tx.backlog[slot - 1]).toBeCloseTo(1000, 1);
    }
  });
  fc.assert(property, { seed: 1 });
});

test("a slot's peak is the largest backlog that was seen at its edges or within it", () => {
  const polls = [5, 2, 0, 7].map((backlog, at) => poll(10 * at, { backlog }));
  polls[2].queue.peak = 40;
  expect([...recordsOf(polls)[1].peakBacklog]).toEqual([5, 40, 7]);
});

test('received traffic, and an interface with no queue, have no drops', () => {
  expect(recordsOf([poll(0, {}), poll(10, {})])[0]).not.toHaveProperty('drops');
  expect(transmitted(['none', 'none', 'none'])).toEqual({ bytes: [70, 70] });
});

test('while tc has failed the device gives what was sent, and drops are unknown', () => {
  const queues = [{}, { bytes: 5, drops: 1, backlog: 3 }, 'failed', 'failed', { bytes: 9 }, { bytes: 15 }];
  expect(transmitted(queues)).toMatchObject({ bytes: [5, 70, 70, NaN, 6], drops: [1, NaN, NaN, NaN, 0] });
});

test('a late reading leaves its slots missing, but the next has the backlog that it began with', () => {
  expect(transmitted([{}, 'late', { bytes: 5, drops: 9, backlog: 4 }, { bytes: 8, drops: 9, backlog: 2 }])).toEqual({
    bytes: [NaN, NaN, 3],
    drops: [NaN, NaN, 0],
    backlog: [NaN, 4, 2],
  });
});

test.each([
  ['a wrap of the drops', { drops: 2 ** 32 - 2 }, { drops: 3 }, 5],
  ['a wrap of the packets', { packets: 2 ** 32 - 2 }, { packets: 3, drops: 4 }, 4],
  ['a reset of the drops', { drops: 1000 }, { drops: 3 }, NaN],
  ['a reset that only the bytes show', { bytes: 1000 }, { bytes: 10, drops: 3 }, NaN],
  ['another handle', {}, { handle: '2:', bytes: 10, drops: 3 }, NaN],
  ['another kind', {}, { kind: 'htb', bytes: 10, drops: 3 }, NaN],
])('%s', (_, before, after, dropped) => {
  expect(transmitted([before, after, { ...after, drops: after.drops + 1 }]).drops).toEqual([dropped, 1]);
});

test('drops are in doubt only while the queue holds packets larger than the wire takes', () => {
  const doubted = (queue) => dropsOffloaded([poll(0, {}), poll(10, queue)], 1500);
  expect(doubted({ drops: 1, backlog: 15_140, qlen: 2 })).toBe(true);
  expect(doubted({ drops: 0, backlog: 15_140, qlen: 2 })).toBe(false);
  expect(doubted({ drops: 1, backlog: 15_140, qlen: 10 })).toBe(false);
});
