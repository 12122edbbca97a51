/** Cuts `items` into runs of at most `mostBytes`. One that is larger stands alone. */
export function inBatches<Item>(items: Item[], mostBytes: number, bytesOf: (item: Item) => number): Item[][] {
  const batches: Item[][] = [];
  let room = -1;
  for (const item of items) {
    const bytes = bytesOf(item);
    if (bytes > room) {
      batches.push([]);
      room = mostBytes;
    }
    batches[batches.length - 1].push(item);
    room -= bytes;
  }
  return batches;
}
