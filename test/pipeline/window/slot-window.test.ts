import { expect, it } from 'vitest';
import { SlotWindow } from '../../../src/pipeline/window/slot-window.js';

it.each([2 ** 24 + 1, 0.1, 1e18 + 128])('keeps %d exactly, and the counts that came before it', (count) => {
  const window = new SlotWindow(4);
  window.append(Float64Array.of(1, 2, NaN));
  const earlier = window.clone();
  window.append(Float64Array.of(count, 5));
  expect([...window.counts()]).toEqual([2, NaN, count, 5]);
  expect([...window.clone().counts()]).toEqual([2, NaN, count, 5]);
  expect([...earlier.counts()]).toEqual([1, 2, NaN]);
});
