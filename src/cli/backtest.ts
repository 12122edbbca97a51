import type { Command } from 'commander';
import { impossibleWarnings } from '../forecast/port/impossible.js';
import { backtestOutlook, type OutlookBacktest } from '../pipeline/backtest/outlook.js';
import type { BacktestSummary } from '../pipeline/backtest/score.js';
import { backtest } from '../pipeline/backtest/backtest.js';
import { offeredSeries } from '../pipeline/run-series.js';
import { DEFAULT_SETTINGS, type LinkSettings } from '../pipeline/settings.js';
import { formatCount, formatNumber, formatPercent } from '../units/format.js';
import { InputError } from '../units/input-error.js';
import type { Warning } from '../units/warning.js';
import { columns, shown, warningLines } from './columns.js';
import { addForecastFlags, readSeries, seriesSettings, type ForecastFlags } from './forecast-flags.js';
import { startProgress } from './progress.js';

function summaryText(summary: BacktestSummary, { horizon, confidence }: LinkSettings, warnings: Warning[]): string {
  const ranked = summary.candidates.toSorted(
    (one, other) => (one.capacityError ?? Infinity) - (other.capacityError ?? Infinity),
  );
  const rows = [{ ...summary, kind: 'blend', weight: null }, ...ranked].map((row) => [
    row.kind,
    shown(row.weight, formatPercent),
    String(row.horizons),
    ...[row.capacityError, row.tailLoss, row.predictedOverflow].map((value) => shown(value, formatNumber)),
  ]);
  return [
    `${summary.horizons} horizon${summary.horizons === 1 ? '' : 's'} of ${horizon} slots, each forecast from its past alone.`,
    `Overflow was forecast at ${shown(summary.predictedOverflow, formatNumber)} and came to ${shown(summary.realisedOverflow, formatNumber)}.`,
    ...(summary.predictedLoss === null
      ? []
      : [
          `Loss was forecast at ${formatNumber(summary.predictedLoss)} and came to ${shown(summary.realisedLoss, formatNumber)}.`,
        ]),
    `The safe capacity fell short in ${shown(summary.missRate, formatPercent)} of them; the aim is ${formatPercent(1 - confidence)}.`,
    '',
    ...columns([['', 'weight', 'horizons', 'capacity error', 'tail loss', 'forecast overflow'], ...rows]),
    '',
    'Capacity error is the mean of |log(needed / forecast)|: 0.1 is about 10%. Lower is better, as for tail loss.',
    ...warningLines(warnings),
    '',
  ].join('\n');
}

function outlookText({ summary }: OutlookBacktest, { confidence }: LinkSettings, warnings: Warning[]): string {
  return [
    `${formatCount(summary.origins, 'day')} ahead, each forecast from its past alone; ${formatCount(summary.hours, 'hour')} scored.`,
    `The capacity error was ${shown(summary.capacityError, formatNumber)}. Taking the same hour of the day before gives ${shown(summary.yesterdayError, formatNumber)}.`,
    `The safe capacity fell short in ${shown(summary.missRate, formatPercent)} of hours; the aim is ${formatPercent(1 - confidence)}.`,
    '',
    'Capacity error is the mean of |log(needed / forecast)|: 0.1 is about 10%.',
    ...warningLines(warnings),
    '',
  ].join('\n');
}

async function run(file: string, flags: ForecastFlags & { outlook?: boolean }): Promise<void> {
  const { series, warnings } = await readSeries(file, flags);
  const settings = seriesSettings(flags, series);
  if (settings.adjusted) warnings.push(settings.adjusted);
  const { traffic, forecastSettings } = offeredSeries(series, settings);
  warnings.push(...impossibleWarnings(traffic.possible, series.counts.length, forecastSettings));
  if (flags.outlook) {
    const days = backtestOutlook(series, settings);
    process.stdout.write(
      flags.json ? `${JSON.stringify({ ...days, warnings })}\n` : outlookText(days, settings, warnings),
    );
    return;
  }
  if (!(flags.capacity ?? series.port?.capacity) || !(flags.buffer ?? series.port?.buffer)) {
    throw new InputError('a backtest needs --capacity and --buffer');
  }
  const progress = startProgress('backtesting', series.counts.length);
  const result = await backtest(series, settings, (slot) => progress.update(slot)).finally(() => progress.stop());
  process.stdout.write(
    flags.json ? `${JSON.stringify({ ...result, warnings })}\n` : summaryText(result.summary, settings, warnings),
  );
}

export function register(program: Command): void {
  addForecastFlags(program.command('backtest'), String(DEFAULT_SETTINGS.window))
    .description('forecast each horizon of a file from its past alone, and score the forecasts')
    .option('--outlook', 'score the day ahead instead, on a file of 15 days or more; it needs no capacity')
    .addHelpText('after', '\nExample:\n  tailcast backtest counts.txt --slot 10ms --capacity 800pps --buffer 100pkt')
    .action(run);
}
