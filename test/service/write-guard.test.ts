import { expect, it } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { checkWrite } from '../../src/service/http/write-guard.js';

it('turns writes off beyond loopback, unless there is a token or it is told not to', () => {
  const open = loadConfig(undefined, { TAILCAST_HTTP_HOST: '0.0.0.0' });
  expect(() => checkWrite(open, {})).toThrow(/writing routes are off/);
  expect(() => checkWrite({ ...open, secrets: { token: 't' } }, { authorization: 'Bearer t' })).not.toThrow();
  expect(() => checkWrite({ ...open, http: { ...open.http, allowUnauthenticatedWrites: true } }, {})).not.toThrow();
  expect(() => checkWrite(loadConfig(undefined, {}), {})).not.toThrow();
});
