import type { QueueAnswer } from '../queue/answer.js';
import type { Replay } from '../queue/replay.js';

const MULTIPLES = [0.1, 0.25, 0.5, 1, 2, 4, 10];
/** Queues in slots of capacity, half an octave apart, from 1/64 to 16 million. */
const DELAYS = Array.from({ length: 61 }, (_, step) => 2 ** (step / 2 - 6));

/** The buffers at which a tail is published: multiples of the buffer or, where that is 0, of a slot's capacity. */
export function tailLadder(capacity: number, buffer: number): number[] {
  const multiples = buffer > 0 ? MULTIPLES : [0, ...MULTIPLES.slice(0, -1)];
  return multiples.map((multiple) => multiple * (buffer || capacity));
}

/** The buffers at which replays count overflows: the ladder, and enough others to read delays from. Ascending. */
export function bufferGrid(capacity: number, buffer: number): number[] {
  return [0, ...tailLadder(capacity, buffer), ...DELAYS.map((slots) => slots * capacity)].sort((a, b) => a - b);
}

/** A replay as a queue answer: exact on its grid, and linear in between. */
export function answerOnGrid(grid: number[], { mean, tail }: Pick<Replay, 'mean' | 'tail'>): QueueAnswer {
  return {
    method: 'replay',
    mean,
    tail: (buffer) => {
      const above = grid.findIndex((point) => point > buffer);
      if (above < 0) return tail[grid.length - 1];
      const across = (buffer - grid[above - 1]) / (grid[above] - grid[above - 1]);
      return tail[above - 1] + across * (tail[above] - tail[above - 1]);
    },
  };
}
