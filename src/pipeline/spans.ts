/** A link's window and horizon, which become numbers of slots only once its slot width is known. */
import { WARM_UP_SLOTS } from '../forecast/assessment.js';
import { formatDuration } from '../units/format.js';
import { InputError } from '../units/input-error.js';
import type { Warning } from '../units/warning.js';

/** A number of slots, or a duration. */
export type Span = number | { ms: number };

export interface Spans<Length = number> {
  window: Length;
  horizon: Length;
}

export const DEFAULT_SPANS: Spans = { window: 8192, horizon: 2048 };
export const SHORTEST_WINDOW = WARM_UP_SLOTS;
export const SHORTEST_HORIZON = 16;
export const LONGEST_WINDOW = 2 ** 22;

export const isDuration = (span: Span | undefined): span is { ms: number } => typeof span === 'object';

function describe(span: Span): string {
  return isDuration(span) ? formatDuration(span.ms / 1000) : String(span);
}

/** Refuses a horizon that is longer than the window at every slot width. */
export function checkSpans({ window = DEFAULT_SPANS.window, horizon = 0 }: Partial<Spans<Span>>): void {
  const length = (span: Span): number => (isDuration(span) ? span.ms : span);
  if (isDuration(window) !== isDuration(horizon) || length(horizon) <= length(window)) return;
  throw new InputError(`the horizon (${describe(horizon)}) must not be longer than the window (${describe(window)})`);
}

/**
 * The stated spans in slots, with `defaults` made to fit beside them. One rule may cover links of many slot widths, so
 * a span that is out of range at this width is moved into it, with a warning.
 */
export function spansInSlots(
  stated: Partial<Spans<Span>>,
  slotMs: number,
  defaults = DEFAULT_SPANS,
): Spans & { adjusted?: Warning } {
  const inSlots = (span: Span | undefined): number | undefined =>
    isDuration(span) ? Math.round(span.ms / slotMs) : span;
  const asked = { window: inSlots(stated.window), horizon: inSlots(stated.horizon) };
  const wanted = asked.window ?? Math.max(defaults.window, asked.horizon ?? 0);
  const window =
    typeof stated.window === 'number' ? stated.window : Math.min(Math.max(wanted, SHORTEST_WINDOW), LONGEST_WINDOW);
  const horizon = Math.min(
    typeof stated.horizon === 'number' ? stated.horizon : Math.max(asked.horizon ?? defaults.horizon, SHORTEST_HORIZON),
    window,
  );
  if ((asked.window ?? window) === window && (asked.horizon ?? horizon) === horizon) return { window, horizon };
  const time = (slots: number): string => formatDuration((slots * slotMs) / 1000);
  const message =
    `At slots of ${time(1)}, the window is taken as ${time(window)} and the horizon as ${time(horizon)}. A window ` +
    `holds from ${SHORTEST_WINDOW} to ${LONGEST_WINDOW} slots, and a horizon from ${SHORTEST_HORIZON} to the window.`;
  return { window, horizon, adjusted: { code: 'span-adjusted', message } };
}
