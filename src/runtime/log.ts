import { pino, type Logger } from 'pino';

export type { Logger };

const LINES_A_PERIOD = 10;
const PERIOD_MS = 10_000;

/**
 * JSON lines on standard output. Log an error's message, never the error itself: ioredis hangs the failed command on
 * its errors, password and all.
 */
export function createLogger(level: string): Logger {
  return pino({
    level,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
  });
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
