import { map, pipe, timestamp } from 'rxjs';
import { it } from 'vitest';
import { foldLinks } from '../../src/pipeline/fold-links.js';
import { startHistory } from '../../src/pipeline/link.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { marbles, passesEnds } from '../support/marbles.js';

const SETTINGS = completeSettings({ window: 512, horizon: 512 });
const OUTPUTS = { c: 'changed', d: 'due', r: 'reported', s: 'settled', f: 'failed', x: 'removed' };

/**
 * In the source, `a` brings 100 slots and `b` 600, which pass a boundary. `t` is a tick, and `l` one with unread records.
 * `j` ends the link's job well and `e` badly, and `x` removes the link.
 */
const folds = (source, expected) =>
  marbles(({ cold, expectObservable, scheduler }) => {
    const links = new Map();
    const link = { name: 'a', settings: SETTINGS, history: startHistory({ start: 0, slotMs: 10 }, SETTINGS) };
    let [next, tracked] = [0, undefined];
    const slots = (length) => ({
      type: 'slots',
      link,
      runs: [{ first: (next += length) - length, counts: new Float64Array(length) }],
    });
    const finished = (outcome) => {
      const began = { ...tracked, history: link.history, boundary: link.history.inbox.atBoundary };
      return { type: 'finished', tracked, began, outcome };
    };
    const tick = { type: 'tick', epoch: 0, lagMs: null, refreshEvery: 20, expireAfter: 1000 };
    const steps = {
      a: () => slots(100),
      b: () => slots(600),
      t: () => tick,
      l: () => ({ ...tick, lagMs: 0 }),
      j: () => finished({ job: { facts: { staleAt: Infinity } }, snapshot: {}, result: { record: null } }),
      e: () => finished({ error: 'no fit' }),
      x: () => ({ type: 'remove', name: 'a' }),
    };
    const stepOf = (letter) => ((tracked ??= links.get('a')), steps[letter]());
    const outputs$ = cold(source).pipe(
      map(stepOf),
      timestamp(scheduler),
      foldLinks(links),
      map(({ type }) => type),
    );
    expectObservable(outputs$).toBe(expected, OUTPUTS);
  });

it(
  'passes on an empty source, an error and an unsubscription',
  passesEnds(() => pipe(timestamp(), foldLinks(new Map()))),
);
it('takes slots short of a boundary without a job', folds('-a|', '-c|'));
it('asks once for the first refresh, at the next tick', folds('a-tt-j', 'c-d--(rs)'));
it('asks for a boundary at once, and saves what its job leaves', folds('b---j', '(cd)(rcs)'));
it('goes from one boundary straight to the next', folds('b---b---j----j', '(cd)(cd)(rcd)(rcs)'));
it('refreshes the slots after a boundary when that is old enough', folds('b---j 14ms tt', '(cd)(rcs) 11ms d'));
it('refreshes no link that has no new record', folds('atj 50ms t', 'cd(rs)'));
it('moves on past a boundary whose job fails', folds('b---e', '(cd)(fcs)'));
it('drops the result of a link that was removed meanwhile', folds('b---xj', '(cd)x'));
it('expires a silent link, but not while records are unread', folds('atj 1007ms lt', 'cd(rs) 1005ms x'));
