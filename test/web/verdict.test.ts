import { expect, it } from 'vitest';
import { verdictLine } from '../../src/web/verdict.js';

it('puts a heading before the reason of a link that was judged, and none before the others', () => {
  expect(verdictLine({ status: 'at-risk', reason: 'Loss is high.' })).toBe('At risk: loss is high.');
  expect(verdictLine({ status: 'idle', reason: 'No traffic.' })).toBe('No traffic.');
});
