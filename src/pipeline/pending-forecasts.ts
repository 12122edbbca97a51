import { BehaviorSubject, filter, firstValueFrom } from 'rxjs';

/** Counts the snapshots that wait for a forecast. Whoever feeds the pipeline waits on it, which bounds memory. */
export class PendingForecasts {
  private readonly size$ = new BehaviorSubject(0);

  get size(): number {
    return this.size$.value;
  }

  add(change: number): void {
    this.size$.next(this.size + change);
  }

  async atMost(size: number): Promise<void> {
    await firstValueFrom(this.size$.pipe(filter((now) => now <= size)));
  }
}
