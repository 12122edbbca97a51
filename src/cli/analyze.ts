import { basename } from 'node:path';
import type { Command } from 'commander';
import { isUpgrade, runUpgraded } from '../pipeline/upgrade.js';
import { recentHours } from '../pipeline/window/hours.js';
import { bearsOnVerdict } from '../pipeline/port-settings.js';
import { offeredSeries, runSeries } from '../pipeline/run-series.js';
import { chartSlots } from '../web/chart-slots.js';
import { filePage } from '../web/document.js';
import { thinTraffic } from '../web/traffic.js';
import { addForecastFlags, type ForecastFlags, readSeries, wholeFileSettings } from './forecast-flags.js';
import { checkOut, writeOut } from './html-out.js';
import { startProgress } from './progress.js';
import { reportText } from './report-text.js';

interface AnalyzeFlags extends ForecastFlags {
  html?: string;
  verbose?: boolean;
}

/** The page can be zoomed, as far as six weeks' five-minute polls. */
const MOST_POINTS_IN_A_FILE = 12_100;

async function analyze(file: string, { html, verbose, ...flags }: AnalyzeFlags): Promise<void> {
  if (html !== undefined) checkOut(html, file);
  const { series, warnings, reading } = await readSeries(file, flags);
  const settings = wholeFileSettings(flags, series);
  const progress = startProgress('forecasting', series.counts.length);
  const run = isUpgrade(series, settings) ? runUpgraded : runSeries;
  const last = await run(series, settings, ({ snapshot }) => progress.update(snapshot.slot)).finally(() =>
    progress.stop(),
  );
  const ofForecast = last.report.warnings.filter((warning) => !bearsOnVerdict(warning));
  const report = { ...last.report, warnings: [...warnings, ...ofForecast] };
  const origin = series.start ?? null;
  if (html !== undefined) {
    const place = { origin, slotSeconds: report.slotSeconds, first: 0 };
    const traffic = thinTraffic(chartSlots(offeredSeries(series, settings).traffic), place, MOST_POINTS_IN_A_FILE);
    const hours = recentHours(last.snapshot);
    writeOut(
      html,
      filePage({ file: file === '-' ? 'standard input' : basename(file), report, traffic: { ...traffic, hours } }),
    );
  }
  const zone = origin === null ? null : (flags.timezone ?? 'UTC');
  process.stdout.write(flags.json ? `${JSON.stringify(report)}\n` : reportText(report, verbose, reading, zone));
}

export function register(program: Command): void {
  addForecastFlags(program.command('analyze'), 'the whole file')
    .description('report the statistics, models and queue forecast of a file')
    .option('--html <out>', 'also write the report, with charts, as one self-contained page')
    .option('--verbose', 'also print the queue, the delays, the models and notes on the method')
    .addHelpText(
      'after',
      '\nExample:\n  tailcast analyze counts.txt --slot 10ms --capacity 800pps --buffer 100pkt --html report.html',
    )
    .action(analyze);
}
