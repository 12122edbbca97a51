import { readFileSync } from 'node:fs';

const fixture = (layout) =>
  JSON.parse(readFileSync(new URL(`fixtures/layout-${layout}.json`, import.meta.url), 'utf8'));

/** What commits e91718c and 816cb42 saved, and what they then sent: see make-fixture.ts. */
export const [FIRST_RELEASE, SECOND_RELEASE] = [1, 2].map(fixture);

export const storedFields = ({ state }) =>
  Object.entries(state).map(([field, text]) => [field, Buffer.from(text, 'base64')]);
