import type { Command } from 'commander';
import { runSeries } from '../pipeline/run-series.js';
import { completeSettings, DEFAULT_SETTINGS } from '../pipeline/settings.js';
import { addQuestionFlags, readSeries, type QuestionFlags } from './file-question.js';
import { startProgress } from './progress.js';
import { reportText } from './report-text.js';

async function analyze(file: string, flags: QuestionFlags): Promise<void> {
  const { series, warnings } = await readSeries(file, flags);
  const window = flags.window ?? Math.max(series.counts.length, flags.horizon ?? 0, DEFAULT_SETTINGS.horizon);
  const settings = completeSettings({ ...flags, window, unit: series.unit });
  const progress = startProgress('forecasting', series.counts.length);
  const last = await runSeries(series, settings, ({ snapshot }) => progress.update(snapshot.slot)).finally(() =>
    progress.stop(),
  );
  const report = { ...last.report, warnings: [...warnings, ...last.report.warnings] };
  process.stdout.write(flags.json ? `${JSON.stringify(report)}\n` : reportText(report));
}

export function register(program: Command): void {
  addQuestionFlags(program.command('analyze'), 'the whole file')
    .description('report the statistics, models and queue forecast of a file')
    .addHelpText('after', '\nExample:\n  tailcast analyze counts.txt --slot 10ms --capacity 800pps --buffer 100pkt')
    .action(analyze);
}
