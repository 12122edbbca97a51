/** What the polls showed at each load, beside the curve of the bursts that were learned from them. */
import type { LoadPoint } from '../../forecast/assessment.js';
import type { Report } from '../../pipeline/report.js';
import { formatShare, formatSize } from '../../units/format.js';
import { linearAxis, logAxis, type Axis } from './axes.js';
import type { Line, Picture } from './chart.js';

/** The axis of loss goes no lower than this share of the target. */
const DEPTH = 1e-3;
/** The busy hour is where the busiest of a day's polls begin. */
const BUSY_SHARE = 1 / 24;

function busyLoad(points: LoadPoint[]): number | undefined {
  let left = BUSY_SHARE * points.reduce((total, { polls }) => total + polls, 0);
  return points.findLast(({ polls }) => (left -= polls) < 0)?.utilisation;
}

function loadAxis(points: LoadPoint[]): Axis {
  return { label: 'load', format: formatShare, range: [0, 1], mark: busyLoad(points) };
}

function linesOf(measured: Line['values'], fitted: Line['values'], limit: string, at: number | null): Line[] {
  return [
    { label: 'measured', values: measured, colour: '--ink', width: 0 },
    { label: 'fitted', values: fitted, colour: '--line', width: 2 },
    ...(at ? [{ label: limit, values: fitted.map(() => at), colour: '--bad', width: 2, dash: [6, 4] }] : []),
  ];
}

export function watermarkPicture({ forecast, settings, unit, state }: Report): Picture | null {
  const points = forecast?.bursts?.byLoad ?? [];
  if (state === 'stale' || points.every(({ watermark }) => watermark === null)) return null;
  const lines = linesOf(
    points.map(({ watermark }) => watermark),
    points.map(({ fittedWatermark }) => fittedWatermark),
    'buffer',
    settings.buffer,
  );
  const y = linearAxis([0, ...lines.flatMap(({ values }) => values.map(Number))], (size) => formatSize(size, unit));
  return {
    caption: "A poll's longest queue, on average, against how full the port was. The upright line is the busy hour.",
    plot: { xs: points.map(({ utilisation }) => utilisation), x: loadAxis(points), y, lines },
  };
}

export function lossPicture({ forecast, settings, state }: Report): Picture | null {
  const points = forecast?.bursts?.byLoad ?? [];
  if (state === 'stale' || points.length === 0) return null;
  const floor = DEPTH * settings.target;
  const shown = (share: number | null): number | null => (share !== null && share >= floor ? share : null);
  const lines = linesOf(
    points.map(({ lossRatio }) => shown(lossRatio)),
    points.map(({ fittedLossRatio }) => shown(fittedLossRatio)),
    'target',
    settings.target,
  );
  const seen = lines[0].values.some(Boolean);
  const y = logAxis(
    [floor, 10 * settings.target, ...lines.flatMap(({ values }) => values.map(Number))],
    formatShare,
    floor,
  );
  return {
    caption: `What a poll loses, against how full the port was. The upright line is the busy hour.${seen ? '' : ' No loss has been seen, so the curve is a forecast.'}`,
    plot: {
      xs: points.map(({ utilisation }) => utilisation),
      x: loadAxis(points),
      y,
      lines: lines.slice(seen ? 0 : 1),
    },
  };
}
