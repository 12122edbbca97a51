import { formatNumber } from '../units/format.js';
import { columns, warningLines } from './columns.js';
import type { Solution, SolveQuestion } from './solution.js';

const LAGS = [1, 2, 4, 16, 64, 256];
const MOST_LISTED = 8;

function text(value: unknown): string {
  if (typeof value === 'number')
    return value === Infinity ? 'infinite' : Number.isNaN(value) ? '-' : formatNumber(value);
  if (typeof value === 'string' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) {
    const listed = value.slice(0, MOST_LISTED).map((item) => (Array.isArray(item) ? `[${text(item)}]` : text(item)));
    return listed.join(', ') + (value.length > MOST_LISTED ? ', …' : '');
  }
  return typeof value === 'object' && value !== null ? Object.values(value).map(text).join(': ') : '-';
}

/** A model's own details, under their JSON names. */
function detailRows(details: object, prefix = ''): string[][] {
  return Object.entries(details).flatMap(([name, value]: [string, unknown]) => {
    if (Array.isArray(value)) return value.length === 0 ? [] : [[`  ${prefix}${name}`, text(value)]];
    if (typeof value === 'object' && value !== null) return detailRows(value, `${prefix}${name}.`);
    return [[`  ${prefix}${name}`, text(value)]];
  });
}

export function solutionText(solution: Solution, { capacity, buffer, times }: SolveQuestion): string {
  const { model, mean, variance, hurst, autocorrelation, idc, queue, warnings, ...details } = solution;
  const lines = [
    `Model ${model.kind}, per slot`,
    ...columns([
      ['  mean', text(mean)],
      ['  variance', text(variance)],
      ['  Hurst exponent', text(hurst)],
      ['  autocorrelation, by lag', text(LAGS.map((lag) => ({ lag, value: autocorrelation[lag] })))],
      [
        '  IDC, by slots',
        idc.flatMap(({ slots, value }, index) => (index % 2 ? [] : `${slots}: ${text(value)}`)).join(', '),
      ],
    ]),
  ];
  if (queue && capacity !== null) {
    const rows = [
      ['  method', queue.method],
      ['  mean', text(queue.mean)],
      ['  99th percentile', text(queue.p99)],
    ];
    if (buffer !== null) rows.push([`  overflow probability at ${buffer}`, text(queue.overflowProbability)]);
    if (queue.resolution) rows.push(['  resolution', text(queue.resolution)]);
    lines.push('', `Queue at a capacity of ${capacity} a slot (load ${text(mean / capacity)})`, ...columns(rows));
  }
  const rows = detailRows({ times, ...details });
  if (rows.length > 0) lines.push('', 'Details (--json gives the lists in full)', ...columns(rows));
  return `${[...lines, ...warningLines(warnings)].join('\n')}\n`;
}
