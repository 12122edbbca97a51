import type { Reading } from './table.js';

/** Makes missing the zeros before a counter's first reading, where that is too large to have been counted since. */
export function blankLeadingZeros(head: Reading[]): void {
  const first = head.findIndex(({ values }) => values[0] > 0);
  const polls = head
    .slice(first)
    .map(({ values }) => Number(values[0]))
    .filter((value) => value > 0);
  const fastest = polls.reduce((most, value, at) => Math.max(most, value - (polls[at - 1] ?? value)), 0);
  if (first < 1 || polls.length < 4 || polls[0] < 10 * fastest) return;
  for (const { values } of head.slice(0, first)) values.fill(NaN);
}
