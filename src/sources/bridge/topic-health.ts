/** A round takes about two seconds at most, unless it waits for a server. */
const STALLED_MS = 30_000;

/** What one topic's relay is doing. */
export class TopicHealth {
  private state: { failure: string } | { roundAt: number; lag: number } | 'standing-by' = {
    failure: 'joining its consumer group',
  };

  standBy(): void {
    this.state = 'standing-by';
  }

  fail(failure: string): void {
    this.state = { failure };
  }

  /** `lag` is the number of messages that the round left unread. */
  endRound(lag: number): void {
    this.state = { roundAt: performance.now(), lag };
  }

  /** Undefined unless this bridge has the topic. */
  get lag(): number | undefined {
    return typeof this.state === 'object' && 'lag' in this.state ? this.state.lag : undefined;
  }

  problem(): string | undefined {
    const { state } = this;
    if (state === 'standing-by') return undefined;
    if ('failure' in state) return state.failure;
    return performance.now() - state.roundAt > STALLED_MS ? 'waiting for Kafka or Redis' : undefined;
  }
}
