import { mergeWith, of, range, Subject, tap, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { FairQueue, mergeFairly } from '../../../src/pipeline/schedule/merge-fairly.js';
import { marbles, passesEnds } from '../../support/marbles.js';

/** Letters are live, and a digit is its own backlog. A job takes four frames. */
const fairly = (cold, queue = new FairQueue()) =>
  mergeFairly(
    queue,
    (item) => Number(item) || 0,
    (item) => cold('----(x|)', { x: item }),
  );

it(
  'passes on an empty source, an error and an unsubscription',
  passesEnds(() => fairly()),
);

it(
  'runs one job',
  marbles(({ cold, expectObservable }) => {
    expectObservable(cold('-a|').pipe(fairly(cold))).toBe('-----(a|)');
  }),
);

it(
  'runs as many as there are workers, in order, and none twice at once',
  marbles(({ cold, expectObservable }) => {
    expectObservable(cold('abca|').pipe(fairly(cold, new FairQueue(2)))).toBe('----ab--(c|)');
    expectObservable(cold('abcb|').pipe(fairly(cold))).toBe('----a---b---(c|)');
  }),
);

it(
  'gives every other start to a live item, and the rest by the shortest backlog',
  marbles(({ cold, expectObservable }) => {
    expectObservable(cold('(9857abc|)').pipe(fairly(cold))).toBe('----9---a---5---b---7---c---(8|)');
  }),
);

it(
  'lets an item that its result brings back compete for the worker',
  marbles(({ cold, expectObservable }) => {
    const [again$, back] = [new Subject(), ['2']];
    const results$ = cold('(29)').pipe(
      mergeWith(again$),
      fairly(cold),
      tap(() => back.splice(0).forEach((item) => again$.next(item))),
    );
    expectObservable(results$).toBe('----2---2---9');
  }),
);

it(
  'starts none of its own once unsubscribed, and leaves the worker to another stream',
  marbles(({ cold, expectObservable }) => {
    const [queue, started] = [new FairQueue(), []];
    const first = mergeFairly(
      queue,
      () => 0,
      (item) => (started.push(item), cold('----(x|)')),
    );
    expectObservable(cold('ab').pipe(first), '^-!').toBe('');
    expectObservable(
      cold('-c').pipe(
        fairly(cold, queue),
        tap(() => expect(started).toEqual(['a'])),
      ),
    ).toBe('------c');
  }),
);

it(
  'passes on the error of a job, and frees its worker',
  marbles(({ cold, expectObservable }) => {
    const queue = new FairQueue();
    expectObservable(
      cold('ab').pipe(
        mergeFairly(
          queue,
          () => 0,
          () => cold('--#'),
        ),
      ),
    ).toBe('--#');
    expectObservable(cold('-c').pipe(fairly(cold, queue))).toBe('------c');
  }),
);

it('does not overflow the stack on a long queue of jobs that end at once', () => {
  const [first$, results] = [new Subject(), []];
  const jobs = mergeFairly(
    new FairQueue(),
    () => 0,
    (item) => (item === 0 ? first$ : of(item)),
  );
  range(0, 3000)
    .pipe(jobs, toArray())
    .subscribe((all) => results.push(all.length));
  first$.next(0);
  first$.complete();
  expect(results).toEqual([3000]);
});
