import { expect, it } from 'vitest';
import { startPool } from '../../src/service/workers/pool.js';

const forecastSettings = {
  slotSeconds: 0.01,
  window: 64,
  horizon: 16,
  capacity: 9,
  buffer: 5,
  target: 0.1,
  confidence: 0.9,
};
const job = { counts: new Float64Array(64).fill(3), slot: 64, forecastSettings, record: null, boundary: false };

it('lets an urgent job pass those that have not begun, which keep their order', async () => {
  const { assessor, urgent } = startPool(0);
  const finished = [];
  const jobs = [assessor, assessor, assessor, urgent].map((run, index) => run(job).then(() => finished.push(index)));
  await Promise.all(jobs);
  expect(finished).toEqual([0, 3, 1, 2]);
});
