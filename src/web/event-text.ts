import type { LinkEvent } from '../forecast/events/event.js';
import { formatDuration } from '../units/format.js';
import { spanText } from './time.js';

/** When an event was. With no `zone` the slots have no dates, and times count from the first. */
export function eventTime(event: LinkEvent, zone: string | null): string {
  if (zone !== null) return spanText(event, zone);
  return `from ${formatDuration(event.start / 1000)}, for ${formatDuration((event.end - event.start) / 1000)}`;
}
