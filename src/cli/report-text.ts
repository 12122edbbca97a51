import type { Report } from '../pipeline/report.js';
import { formatDuration } from '../units/format.js';
import { forecastFigures, modelTable, trafficFigures, type Figure } from '../web/figures.js';
import { verdictLine } from '../web/verdict.js';
import { columns, printable, warningLines } from './columns.js';

type Row = string[];

function figureRows(figures: Figure[]): Row[] {
  return figures.map(({ label, value, note }) => [label, note ? `${value} (${note})` : value]);
}

function modelRows(report: Report): Row[] {
  const rows = modelTable(report);
  const unfit = report.models.filter((candidate) => 'unfit' in candidate).map(({ kind }) => kind);
  return unfit.length > 0 ? [...rows, ['no fit', `${unfit.join(', ')} (--json says why)`]] : rows;
}

function section(title: string, rows: Row[]): string[] {
  return rows.length > 0 ? ['', title, ...columns(rows).map((line) => `  ${line}`)] : [];
}

/** A report for the terminal: the answer first, then the doubts, then the figures behind it. */
export function reportText(report: Report): string {
  const { link, slots, unit, slotSeconds, settings } = report;
  const horizon = formatDuration(settings.horizon * slotSeconds);
  return [
    `${printable(link)}: ${slots} slot${slots === 1 ? '' : 's'} of ${formatDuration(slotSeconds)}, in ${unit}`,
    verdictLine(report.verdict),
    ...warningLines(report.warnings),
    ...section(`Forecast for the next ${horizon}`, figureRows(forecastFigures(report))),
    ...section('Traffic', figureRows(trafficFigures(report))),
    ...section('Models', modelRows(report)),
    '',
  ].join('\n');
}
