import { expect, it } from 'vitest';
import { decodePublished, encodeReport } from '../../src/store/report-format.js';
import { analyzed } from '../support/service.js';
import { burstyCounts } from '../support/traffic.js';

const bytesOf = (content) => Buffer.from(encodeReport({ content, madeAt: 1, newest: 2, staleAt: 3 }));

it.each([3, 100, 700, 8192])('gives back the very JSON of a report on %d slots', async (slots) => {
  const content = await analyzed('a', burstyCounts(slots), { window: 8192, horizon: 2048 });
  const { content: read, ...times } = decodePublished(bytesOf(content));
  expect(JSON.stringify(read)).toBe(JSON.stringify(content));
  expect(times).toEqual({ madeAt: 1, newest: 2, staleAt: 3 });
});

it('refuses a report that was cut short', async () => {
  const bytes = bytesOf(await analyzed('a', burstyCounts(100)));
  for (const length of [1, 40, bytes.length - 9]) expect(() => decodePublished(bytes.subarray(0, length))).toThrow();
});
