const PAUSE_MS = 500;

/** Null if `pending` takes longer than a pause. */
async function unlessPaused<T>(pending: Promise<T>): Promise<T | null> {
  let timer: NodeJS.Timeout | undefined;
  const pause = new Promise<null>((resolve) => (timer = setTimeout(resolve, PAUSE_MS, null)));
  try {
    return await Promise.race([pending, pause]);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Reads the head of a stream, until it ends or `enough` is true. That is asked after each item, and again with
 * `paused` set if the stream then falls silent. `all` gives the whole stream, head included.
 */
export async function lookAhead<T>(
  source: AsyncIterable<T>,
  enough: (head: T[], paused: boolean) => boolean,
): Promise<{ head: T[]; all: AsyncIterable<T> }> {
  const iterator = source[Symbol.asyncIterator]();
  const head: T[] = [];
  let pending: Promise<IteratorResult<T>> | null = null;
  do {
    pending = iterator.next();
    const early = head.length > 0 ? await unlessPaused(pending) : await pending;
    if (!early && enough(head, true)) break;
    const next = await pending;
    if (next.done) break;
    pending = null;
    head.push(next.value);
  } while (!enough(head, false));

  async function* all(): AsyncGenerator<T> {
    yield* head;
    for (let next = await (pending ?? iterator.next()); !next.done; next = await iterator.next()) yield next.value;
  }
  return { head, all: all() };
}

/** Applies `change` to each item of a stream. */
export async function* mapStream<T, U>(source: AsyncIterable<T>, change: (item: T) => U): AsyncGenerator<U> {
  for await (const item of source) yield change(item);
}
