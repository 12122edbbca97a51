import type { FittedCandidate } from '../../forecast/assessment.js';
import type { Report } from '../../pipeline/report.js';
import { formatNumber, formatSize } from '../../units/format.js';
import { fittedCandidates } from '../../forecast/assessment.js';
import { showsQueue } from '../../forecast/report/caveats.js';
import { wasSeen } from '../figures.js';
import { ladderAxis, logAxis } from './axes.js';
import type { Line, Picture } from './chart.js';

/** The axis goes no lower than this share of the target: the lightest tails would flatten the rest. */
const DEPTH = 1e-4;
/** Red is left for the target. */
const HUES = [215, 30, 135, 280, 185, 55, 320, 90, 250];

function seenTail(candidate: FittedCandidate): Line['values'] {
  return candidate.tail.map(({ probability }) => (wasSeen(probability, candidate) ? probability : null));
}

/** In order of name, so that a candidate keeps its colour as its weight changes. */
function modelLines(report: Report): Line[] {
  const fitted = fittedCandidates(report);
  const kinds = report.models.map(({ kind }) => kind).filter((kind) => kind !== 'replay');
  return kinds.sort().flatMap((kind, index): Line[] => {
    const candidate = fitted.find((each) => each.kind === kind);
    const values = candidate ? seenTail(candidate) : [];
    const colour = `hsl(${HUES[index % HUES.length]} 65% ${index < HUES.length ? 48 : 66}%)`;
    return values.some(Boolean) ? [{ label: kind, values, colour, dash: candidate?.model ? undefined : [2, 3] }] : [];
  });
}

export function tailPicture(report: Report): Picture {
  return pictureWith([], report);
}

export function modelTailsPicture(report: Report): Picture {
  return pictureWith(modelLines(report), report);
}

function pictureWith(candidateLines: Line[], report: Report): Picture {
  const { forecast, settings, unit, state } = report;
  if (settings.capacity === null) return { caption: 'There is no queue to forecast without a capacity.' };
  if (report.stats.mean === 0) return { caption: 'With no traffic there is no queue.' };
  if (!forecast) return { caption: 'There is no forecast yet.' };
  if (state === 'stale') return { caption: 'There is no current forecast.' };
  if (report.classes) return { caption: 'Each class has a queue of its own: see their table.' };
  if (!showsQueue(report) || forecast.tail.length === 0)
    return { caption: 'Not drawn: these counts would make the queue look shorter than it may be.' };

  const xs = forecast.tail.map(({ buffer }) => buffer);
  const replay = fittedCandidates(report).find(({ kind }) => kind === 'replay');
  const measured = replay ? seenTail(replay) : [];
  const anySeen = measured.some((value) => value !== null);
  const answerLines: Line[] = [
    { label: 'target', values: xs.map(() => settings.target), colour: '--bad', width: 2, dash: [6, 4] },
    { label: 'forecast', values: forecast.tail.map(({ probability }) => probability), colour: '--ink', width: 3 },
    ...(anySeen ? [{ label: 'measured', values: measured, colour: '--ink', width: 0 }] : []),
  ];
  const lines = [...candidateLines, ...answerLines.map((line) => ({ ...line, leading: true }))];

  const floor = Math.min(settings.target * DEPTH, ...measured.filter((value) => value !== null));
  const covered = [1, settings.target / 10, ...lines.flatMap(({ values }) => values.map(Number))];
  const caption = [
    'The share of slots in which the queue exceeds each buffer.',
    settings.buffer !== null && `This link's buffer is ${formatSize(settings.buffer, unit)}.`,
    anySeen && 'Dots show where the measured traffic, replayed, overflowed.',
    !anySeen && !forecast.bursts && 'The measured traffic, replayed, overflowed none of them.',
  ];
  const x = ladderAxis(xs, 'buffer', (size) => formatSize(size, unit), settings.buffer);
  return {
    caption: caption.filter(Boolean).join(' '),
    plot: { xs, x, y: logAxis(covered, formatNumber, floor), lines },
  };
}
