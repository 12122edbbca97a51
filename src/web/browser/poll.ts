const PATIENCE_MS = 10_000;

/** The service's JSON at a path relative to the page; null where it has no such thing. */
export async function ask<Answer>(path: string, patienceMs = PATIENCE_MS): Promise<Answer | null> {
  const response = await fetch(path, { cache: 'no-store', signal: AbortSignal.timeout(patienceMs) }).catch(() => {
    throw new Error('The service does not answer.');
  });
  if (response.status === 404) return null;
  // A proxy in between answers in its own way.
  const body = (await response.json().catch(() => null)) as (Answer & { error?: string }) | null;
  if (response.ok && body) return body;
  if (response.status === 400 && body?.error) throw new Error(`${body.error}.`);
  throw new Error(`The service does not answer: ${body?.error ?? `HTTP status ${response.status}`}.`);
}

/** Runs `refresh` now, and again after each pause that it returns, in milliseconds. A hidden tab asks for nothing. */
export async function poll(refresh: () => Promise<number>): Promise<never> {
  for (;;) {
    const pause = await refresh();
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (document.hidden)
      await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));
  }
}
