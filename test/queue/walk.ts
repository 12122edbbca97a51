import fc from 'fast-check';

export const series = fc
  .array(fc.oneof(fc.constant(0), fc.nat(5), fc.nat(1000)), { minLength: 1, maxLength: 200 })
  .map((counts) => Float64Array.from(counts));

/** A queue followed slot by slot, with nothing left out for speed. */
export function walkQueue(counts, { service, buffer, finite = false }, sizes = []) {
  const [rises, lengths] = [sizes.map(() => 0), []];
  let [queue, lost, offered, overflows] = [0, 0, 0, 0];
  counts.forEach((count, slot) => {
    if (Number.isNaN(count)) return;
    const unlimited = Math.max(0, queue + count - (service[slot] ?? service));
    const next = finite ? Math.min(unlimited, buffer) : unlimited;
    sizes.forEach((size, index) => (rises[index] += Number(queue <= size && next > size)));
    overflows += Number(unlimited > buffer);
    [queue, lost, offered] = [next, lost + unlimited - next, offered + count];
    lengths.push(next);
  });
  return {
    overflow: overflows / lengths.length,
    loss: lost && lost / offered,
    mean: lengths.reduce((sum, length) => sum + length, 0) / lengths.length,
    tail: sizes.map((size) => lengths.filter((length) => length > size).length / lengths.length),
    rises,
  };
}
