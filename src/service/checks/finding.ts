/** What a check found. A problem can lose or distort data, or stop the service; a note is worth knowing. */
export interface Finding {
  level: 'problem' | 'note';
  check:
    | 'config'
    | 'connection'
    | 'rights'
    | 'replication'
    | 'compaction'
    | 'retention'
    | 'eviction'
    | 'state'
    | 'clock'
    | 'prometheus';
  message: string;
}

export const problem = (check: Finding['check'], message: string): Finding => ({ level: 'problem', check, message });
export const note = (check: Finding['check'], message: string): Finding => ({ level: 'note', check, message });

/** Clocks that differ by less than this change no verdict. */
export const MOST_CLOCK_SKEW_MS = 30_000;

export const REPLICAS_WITHOUT_REDIS =
  'several replicas share the consumer group with no Redis, so each knows only its own links and reservations; set redis.url';
