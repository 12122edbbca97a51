export const EVENT_KINDS = ['loss', 'full', 'level-shift', 'new-period', 'silent', 'capacity-change'] as const;

/** Something that happened on a link. Times are in epoch milliseconds, and the message names none. */
export interface LinkEvent {
  kind: (typeof EVENT_KINDS)[number];
  start: number;
  end: number;
  message: string;
}

/** Those that lie, at least in part, from `from` to `to`. */
export function eventsWithin(events: LinkEvent[], from = -Infinity, to = Infinity): LinkEvent[] {
  return events.filter(({ start, end }) => end >= from && start <= to);
}
