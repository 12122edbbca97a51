import { expect, it } from 'vitest';
import { eventually, lacks } from '../../harness/services.js';
import { setUp } from './bridge.js';

it.skipIf(await lacks('kafka', 'redis'))('runs on through SIGHUP, and says that it reloads nothing', async () => {
  const { start } = await setUp({ flows: { preset: 'goflow2' } });
  const { child, logs, said, stop } = start();
  await eventually(() => logs().length > 0);
  child.kill('SIGHUP');
  await eventually(() => said('SIGHUP ignored'));
  expect((await stop()).status).toBe(0);
});
