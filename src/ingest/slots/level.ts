import { addToSlot, positionOf, type Grid } from './grid.js';

/**
 * Notes a gauge in the slot that its reading ends, or falls within. Readings come `intervalMs` apart, and may be up to
 * half of that late. Of several, a slot keeps the last, or for a `peak` the highest.
 */
export function addLevel(grid: Grid, time: number, value: number, intervalMs: number, peak: boolean): void {
  const slot = Math.ceil(positionOf(grid, time) - Math.min(intervalMs / grid.width, 1) / 2) - 1;
  if (Number.isNaN(value) || !addToSlot(grid, slot, 0)) return;
  const at = slot - grid.first;
  grid.amounts[at] = peak ? Math.max(grid.amounts[at], value) : value;
  grid.covered[at] = 1;
}
