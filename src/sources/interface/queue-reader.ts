import { messageOf } from '../../units/input-error.js';
import { parseQdiscs, type Qdisc, rootOf, showCommand } from './qdisc.js';
import { classCounters, portCounters, type QueueCounters } from './queue-counters.js';
import { TcBatch } from './tc.js';

export interface QueueReading {
  time: number;
  root: QueueCounters;
  /** The largest backlog that was glimpsed since the reading before. */
  peak?: number;
  /** The same of each class, by its name. */
  classes?: Map<string, Pick<QueueReading, 'root' | 'peak'>>;
}

/** `late`: tc works, but when it read the queue is not known. `failed`: it does not work. `none`: there is no queue. */
export type QueuePoll = QueueReading | 'late' | 'failed' | 'none';

interface Answer {
  asked: number;
  answered: number;
  line: string;
}

/** A tc that is late at every poll for this long has hung, or is too slow for the slot. */
const PATIENCE_MS = 2000;
const LONGEST_WAIT_MS = 1000;
const RETRY_MS = { first: 1000, longest: 60_000 };
/** How often an interface with no queue is asked whether it has gained one. */
const NO_QUEUE_POLL_MS = 1000;

async function within<Value>(ms: number, promise: Promise<Value>): Promise<Value | null> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<null>((resolve) => (timer = setTimeout(resolve, ms, null)));
  return Promise.race([promise, timeout]).finally(() => clearTimeout(timer));
}

function queuesOf(reading: QueueReading): [string, Pick<QueueReading, 'root' | 'peak'>][] {
  return [['', reading], ...(reading.classes ?? [])];
}

/** Polls an interface's transmit queue through tc, and replaces a tc that dies or hangs. It never throws. */
export class QueueReader {
  /** The last that tc showed. They outlast a fault, since a shaper does not go away with tc. */
  qdiscs: Qdisc[] = [];
  /** Why the queue cannot be read at present. */
  fault: string | null = null;
  private tc?: TcBatch;
  private pending?: Promise<Answer>;
  private latePolls = 0;
  /** By class, and the port's under no name. */
  private readonly peaks = new Map<string, number>();
  private retryMs = RETRY_MS.first;
  private restUntil = -Infinity;

  constructor(
    private readonly name: string,
    private readonly slotMs: number,
    private readonly now: () => number,
    private readonly program?: string,
  ) {}

  /** Waits for tc to start, which takes longer than a poll may. */
  async start(): Promise<void> {
    await this.read(LONGEST_WAIT_MS).catch((error: unknown) => this.giveUp(error));
  }

  async poll(): Promise<QueuePoll> {
    if (this.now() < this.restUntil) return this.withoutReading();
    try {
      const waitMs = Math.min(this.slotMs / 4, LONGEST_WAIT_MS);
      const reading = (await this.read(waitMs)) ?? (await this.read(waitMs));
      if (!reading) return this.noteLate();
      [this.fault, this.latePolls, this.retryMs] = [null, 0, RETRY_MS.first];
      for (const [name, queue] of queuesOf(reading)) queue.peak = this.peaks.get(name) ?? 0;
      this.peaks.clear();
      if (reading.root.kind !== 'noqueue') return reading;
      this.restUntil = this.now() + NO_QUEUE_POLL_MS;
    } catch (error) {
      this.giveUp(error);
    }
    return this.withoutReading();
  }

  /** Looks at the backlog between two polls, waiting at most `waitMs`. */
  async glimpse(waitMs: number): Promise<void> {
    if (this.now() < this.restUntil) return;
    const reading = await this.read(waitMs).catch((error: unknown) => this.giveUp(error));
    for (const [name, { root }] of reading ? queuesOf(reading) : [])
      this.peaks.set(name, Math.max(this.peaks.get(name) ?? 0, root.backlog));
  }

  close(): void {
    this.tc?.close();
    this.tc = this.pending = undefined;
  }

  /** Null if the answer took so long that the time of its counters is unknown. One still due is awaited next time. */
  private async read(waitMs: number): Promise<QueueReading | null> {
    this.tc ??= new TcBatch(this.program);
    const asked = this.now();
    this.pending ??= this.tc.ask(showCommand(this.name)).then((line) => ({ asked, answered: this.now(), line }));
    const answer = await within(waitMs, this.pending);
    if (!answer) return null;
    this.pending = undefined;
    this.qdiscs = parseQdiscs(answer.line, this.name);
    const root = rootOf(this.qdiscs);
    if (!root || answer.answered - answer.asked > waitMs) return null;
    const classes = new Map([...classCounters(this.qdiscs)].map(([name, counters]) => [name, { root: counters }]));
    const time = (answer.asked + answer.answered) / 2;
    return { time, root: portCounters(root, this.qdiscs), ...(classes.size > 0 && { classes }) };
  }

  private withoutReading(): QueuePoll {
    if (this.fault !== null) return 'failed';
    return rootOf(this.qdiscs)?.kind === 'noqueue' ? 'none' : 'late';
  }

  private noteLate(): QueuePoll {
    if (++this.latePolls > Math.max(2, PATIENCE_MS / this.slotMs)) {
      this.giveUp(new Error('tc does not answer within a quarter of a slot'));
    }
    return this.withoutReading();
  }

  /** A new tc is the cure for an interface that was made anew too: tc remembers the index that a name had. */
  private giveUp(error: unknown): void {
    this.close();
    [this.fault, this.latePolls, this.restUntil] = [messageOf(error), 0, this.now() + this.retryMs];
    this.retryMs = Math.min(2 * this.retryMs, RETRY_MS.longest);
  }
}
