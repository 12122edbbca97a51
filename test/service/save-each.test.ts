import { it } from 'vitest';
import { saveEach } from '../../src/service/partitions/save-each.js';
import { marbles, passesEnds } from '../support/marbles.js';

const OUTCOMES = { s: { failed: false }, f: { failed: true, error: 'error' } };

const saves = (ticks, attempts, expected, subscription) =>
  marbles(({ cold, expectObservable }) => {
    const saved$ = cold(ticks).pipe(saveEach(() => cold(attempts.shift())));
    expectObservable(saved$, subscription).toBe(expected, OUTCOMES);
  });

it(
  'passes on an empty source, an error and an unsubscription',
  passesEnds(() => saveEach()),
);
it('saves once for one tick', saves('-t|', ['--(x|)'], '---(s|)'));
it('skips the ticks that come during a save', saves('t-t-t-t', ['-----(x|)', '-(x|)'], '-----s-s'));
it('goes on after a save fails', saves('t-t', ['-#', '-(x|)'], '-f-s'));
it('says nothing of a save that ends after the revocation', saves('t-t', ['---(x|)'], '', '^-!'));
