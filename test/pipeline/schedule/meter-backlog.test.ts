import { tap } from 'rxjs';
import { it } from 'vitest';
import { Backlog, meterBacklog } from '../../../src/pipeline/schedule/meter-backlog.js';
import { marbles, passesEnds } from '../../support/marbles.js';

const linkOf = () => ({ link: { history: { inbox: { size: 0 } } } });

/** In the source, `a` and `b` give two links' inboxes the sizes 3 and 4, `c` shrinks the first to 1, and `r` removes it. */
const totals = (source, expected, subscription) =>
  marbles(({ cold, expectObservable }) => {
    const [one, other, backlog] = [linkOf(), linkOf(), new Backlog()];
    const outputs = {
      a: { type: 'changed', tracked: one, size: 3 },
      b: { type: 'due', tracked: other, size: 4 },
      c: { type: 'changed', tracked: one, size: 1 },
      r: { type: 'removed', tracked: one, size: 1 },
    };
    const resize = tap(({ tracked, size }) => (tracked.link.history.inbox.size = size));
    expectObservable(backlog).toBe(expected, { ...Array.from({ length: 10 }, (_, total) => total) });
    expectObservable(cold(source, outputs).pipe(resize, meterBacklog(backlog)), subscription).toBe(source, outputs);
  });

it(
  'passes on an empty source, an error and an unsubscription',
  passesEnds(() => meterBacklog(new Backlog())),
);
it('counts one inbox, until the source ends', totals('-a-|', '03-0'));
it('follows many as they grow, shrink and go', totals('-abcr', '03754'));
it('gives the room back on an error', totals('-a-#', '03-0'));
it('gives the room back when unsubscribed', totals('-a', '03-0', '^--!'));
