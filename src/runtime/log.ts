import { pino, type Logger } from 'pino';

export type { Logger };

const LINES_A_PERIOD = 10;
const PERIOD_MS = 10_000;

/** What may wait for a slow reader. */
const MOST_UNREAD_BYTES = 2 ** 20;

let dropped = 0;

/** How many lines of this process's log could not be written. */
export const droppedLines = (): number => dropped;

/** pino's own destination waits until a line is written, which with a full disk or an unread pipe is for ever. */
function write(line: string): void {
  if (process.stdout.writableLength > MOST_UNREAD_BYTES) dropped++;
  else process.stdout.write(Buffer.from(line), (error) => (dropped += error ? 1 : 0));
}

/**
 * JSON lines on standard output. Log an error's message, never the error itself: ioredis hangs the failed command on
 * its errors, password and all.
 */
export function createLogger(level: string): Logger {
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino({ level, base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters }, { write });
}

export type ErrorHandler = (kind: string, fields: object, message: string) => void;

/** Warns at most ten times in ten seconds for each of a few fixed kinds. The next line says how many were left out. */
export function rateLimited(log: Logger): ErrorHandler {
  const periods = new Map<string, { began: number; lines: number }>();
  return (kind, fields, message) => {
    const last = periods.get(kind);
    const period = last && performance.now() - last.began < PERIOD_MS ? last : { began: performance.now(), lines: 0 };
    periods.set(kind, period);
    if (++period.lines > LINES_A_PERIOD) return;
    const leftOut = last && last !== period && last.lines > LINES_A_PERIOD ? last.lines - LINES_A_PERIOD : undefined;
    log.warn({ ...fields, leftOut }, message);
  };
}
