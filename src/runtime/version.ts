import { readFileSync } from 'node:fs';

const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');

export const { version: VERSION, description: DESCRIPTION } = JSON.parse(manifest) as Record<string, string>;
