import { TestScheduler } from 'rxjs/testing';
import { expect } from 'vitest';

/** A test body that runs in RxJS's virtual time. */
export const marbles = (body) => () => {
  const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
  scheduler.run((helpers) => body({ ...helpers, scheduler }));
};

/** The cases of an operator that adds nothing to a source which is empty, fails, or is unsubscribed from. */
export const passesEnds = (operator) =>
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    expectObservable(cold('--|').pipe(operator())).toBe('--|');
    expectObservable(cold('--#').pipe(operator())).toBe('--#');
    const never = cold('-');
    expectObservable(never.pipe(operator()), '^--!').toBe('');
    expectSubscriptions(never.subscriptions).toBe('^--!');
  });
