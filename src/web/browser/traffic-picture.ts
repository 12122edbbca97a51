import type { Report } from '../../pipeline/report.js';
import { formatDuration, formatRate } from '../../units/format.js';
import { isLowerBound, neededCapacity } from '../../forecast/report/caveats.js';
import type { Traffic } from '../traffic.js';
import { clockAxis, durationAxis, linearAxis } from './axes.js';
import type { Line, Picture } from './chart.js';

export function trafficPicture(report: Report, traffic: Traffic | null): Picture {
  const { unit, settings, state, verdict } = report;
  if (!traffic) return { caption: 'The traffic cannot be read just now.' };
  const { origin, slotSeconds, first, end, slotsPerPoint, points } = traffic;
  if (!points.some(Boolean)) return { caption: 'No slot has been measured.' };

  const timeOf = (slot: number): number => (origin ?? 0) / 1000 + slot * slotSeconds;
  const edge = (index: number): number =>
    Math.min(Math.max((Math.floor(first / slotsPerPoint) + index) * slotsPerPoint, first), end);
  const xs = points.map((_, index) => timeOf((edge(index) + edge(index + 1)) / 2));
  // Bytes are drawn as bits, so that the ticks fall on round rates.
  const scale = unit === 'bytes' ? 8 : 1;
  const rates = (field: 'mean' | 'peak'): Line['values'] =>
    points.map((point) => point && (scale * point[field]) / slotSeconds);
  const level = (label: string, rate: number | null, style: Pick<Line, 'colour' | 'dash'>): Line[] =>
    rate === null ? [] : [{ label, values: xs.map(() => scale * rate), width: 2, ...style }];

  const needed = state === 'ready' ? neededCapacity(report) : null;
  const bound = isLowerBound(report);
  const thinned = slotsPerPoint > 1;
  const lines: Line[] = [
    ...(thinned ? [{ label: 'busiest slot', values: rates('peak'), colour: '--pale', fill: '--wash', width: 1 }] : []),
    { label: thinned ? 'mean' : 'traffic', values: rates('mean'), colour: '--line', width: 1.25 },
    ...level('capacity', settings.capacity, { colour: '--bad' }),
    ...level(bound ? 'needed, at least' : 'capacity needed', needed, {
      colour: bound ? '--warn' : '--good',
      dash: [6, 4],
    }),
  ];
  const y = linearAxis([0, ...lines.flatMap(({ values }) => values.map(Number))], (rate) =>
    formatRate(rate / scale, unit),
  );
  if (points.some((point) => point?.missing)) {
    const values = points.map((point) => (point?.missing ? 0 : null));
    const describe = (index: number): string => `${points[index]?.missing ?? 0} of ${edge(index + 1) - edge(index)}`;
    lines.push({ label: 'slots missing', values, colour: '--warn', width: 0, describe });
  }

  const span: [number, number] = [timeOf(first), timeOf(end)];
  const caption = [
    `Each point covers ${formatDuration(slotsPerPoint * slotSeconds)}${thinned ? `, or ${slotsPerPoint} slots` : ''}.`,
    verdict.status === 'unknown' && 'Staying under the capacity here does not show that nothing was dropped.',
    origin !== null && 'Times are in UTC.',
    points.includes(null) && 'Breaks were not measured.',
    end - first > settings.window && `The statistics use the last ${formatDuration(settings.window * slotSeconds)}.`,
  ];
  return {
    caption: caption.filter(Boolean).join(' '),
    plot: { xs, x: origin === null ? durationAxis('time', span) : clockAxis(span), y, lines },
  };
}
