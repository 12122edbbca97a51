import { catchError, defer, exhaustMap, map, of, type ObservableInput, type OperatorFunction } from 'rxjs';

export type Saved = { failed: false } | { failed: true; error: unknown };

/** Saves at each value that finds no save under way, and says how that went. A slow store so gets fewer, larger saves. */
export function saveEach(save: () => ObservableInput<unknown>): OperatorFunction<unknown, Saved> {
  return exhaustMap(() =>
    defer(save).pipe(
      map((): Saved => ({ failed: false })),
      catchError((error: unknown) => of({ failed: true, error })),
    ),
  );
}
