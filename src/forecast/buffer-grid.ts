import type { QueueAnswer } from '../queue/answer.js';
import type { Outcome } from '../queue/queue.js';

const MULTIPLES = [0.1, 0.25, 0.5, 1, 2, 4, 10];
/** Queues in slots of capacity, half an octave apart, from 1/64 to 16 million. */
const DELAYS = Array.from({ length: 61 }, (_, step) => 2 ** (step / 2 - 6));
/** A forecast asks for its grid a dozen times. */
let lastGrid = { capacity: NaN, buffer: NaN, grid: [0] };

/** The buffers at which a tail is published: multiples of the buffer or, where that is 0, of a slot's capacity. */
export function tailLadder(capacity: number, buffer: number): number[] {
  const multiples = buffer > 0 ? MULTIPLES : [0, ...MULTIPLES.slice(0, -1)];
  return multiples.map((multiple) => multiple * (buffer || capacity));
}

/** The buffers at which replays count overflows: the ladder, and enough others to read delays from. Ascending. */
export function bufferGrid(capacity: number, buffer: number): readonly number[] {
  if (lastGrid.capacity !== capacity || lastGrid.buffer !== buffer) {
    const grid = [0, ...tailLadder(capacity, buffer), ...DELAYS.map((slots) => slots * capacity)];
    lastGrid = { capacity, buffer, grid: grid.sort((a, b) => a - b) };
  }
  return lastGrid.grid;
}

/** A replay as a queue answer: exact on its grid, and linear in between. */
export function answerOnGrid(grid: readonly number[], { mean, tail }: Pick<Outcome, 'mean' | 'tail'>): QueueAnswer {
  return {
    method: 'replay',
    mean,
    tail: (buffer) => {
      let above = 0;
      while (above < grid.length && grid[above] <= buffer) above++;
      if (above === grid.length) return tail[grid.length - 1];
      const across = (buffer - grid[above - 1]) / (grid[above] - grid[above - 1]);
      return tail[above - 1] + across * (tail[above] - tail[above - 1]);
    },
  };
}
