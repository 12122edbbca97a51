import { readFileSync } from 'node:fs';

/** What the first release saved, and what it then sent: see make-layout-1.ts. */
export const FIRST_RELEASE = JSON.parse(readFileSync(new URL('fixtures/layout-1.json', import.meta.url), 'utf8'));

export const storedFields = ({ state }) =>
  Object.entries(state).map(([field, text]) => [field, Buffer.from(text, 'base64')]);
