import type { LinkEvent } from '../forecast/events/event.js';
import type { Report } from '../pipeline/report.js';
import { formatDuration } from '../units/format.js';
import { advice } from '../web/advice.js';
import { majorWarnings } from '../forecast/report/caveats.js';
import { eventTime } from '../web/event-text.js';
import { classTable, detailFigures, forecastFigures, modelNotes, modelTable, type Figure } from '../web/figures.js';
import { outlookFigures } from '../web/outlook-figures.js';
import { slotFigures, trafficFigures } from '../web/traffic-figures.js';
import { verdictLine } from '../web/verdict.js';
import { columns, printable, warningLines } from './columns.js';

const EVENTS_A_KIND = 5;

function figureLines(figures: Figure[]): string[] {
  return columns(figures.map(({ label, value, note }) => [label, note ? `${value} (${note})` : value]));
}

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? ['', title, ...lines.map((line) => `  ${line}`)] : [];
}

/** Without `verbose`, congestion cannot crowd out the rarer kinds. */
function eventLines({ events }: Report, verbose: boolean, zone: string | null): string[] {
  const isRecent = (event: LinkEvent): boolean =>
    events
      .filter(({ kind }) => kind === event.kind)
      .slice(-EVENTS_A_KIND)
      .includes(event);
  const shown = verbose ? events : events.filter(isRecent);
  const more = shown.length < events.length ? [`--verbose adds ${events.length - shown.length} earlier ones.`] : [];
  return [...shown.map((event) => `${eventTime(event, zone)}: ${event.message}`), ...more];
}

/**
 * A report for the terminal: the verdict and what to do, then the figures behind them. `verbose` adds the method's.
 * `reading` says how a file was read. The `zone` is null where its slots have no dates.
 */
export function reportText(report: Report, verbose = false, reading = '', zone: string | null = 'UTC'): string {
  const { link, slots, unit, slotSeconds, settings } = report;
  const horizon = formatDuration(settings.horizon * slotSeconds);
  const step = advice(report, zone ?? 'UTC');
  const warnings = verbose ? report.warnings : majorWarnings(report);
  const forecast = [...forecastFigures(report), ...(verbose ? detailFigures(report) : [])];
  const traffic = [...trafficFigures(report), ...(verbose ? slotFigures(report) : [])];
  return [
    `${printable(link)}: ${slots} slot${slots === 1 ? '' : 's'} of ${formatDuration(slotSeconds)}, in ${unit}`,
    verdictLine(report.verdict),
    ...(step ? [`What to do: ${step}`] : []),
    ...section(`Forecast for the next ${horizon}`, figureLines(forecast)),
    ...section('Classes', columns(classTable(report))),
    ...section('The day ahead', figureLines(outlookFigures(report, zone ?? 'UTC'))),
    ...section(zone === null ? 'Events' : `Events, in ${zone}`, eventLines(report, verbose, zone)),
    ...warningLines(warnings),
    ...(reading ? ['', `Read ${printable(reading)}, in slots of ${formatDuration(slotSeconds)}.`] : []),
    ...section('Traffic', figureLines(traffic)),
    ...(verbose
      ? section('Models', [...columns(modelTable(report)), ...modelNotes(report)])
      : ['', '--verbose adds the queue, the delays, the models and notes on the method.']),
    '',
  ].join('\n');
}
