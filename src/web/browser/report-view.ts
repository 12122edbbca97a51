import type { Report } from '../../pipeline/report.js';
import { formatCount, formatDuration } from '../../units/format.js';
import type { Warning } from '../../units/warning.js';
import { advice } from '../advice.js';
import { majorWarnings, minorWarnings } from '../../forecast/report/caveats.js';
import { classTable, detailFigures, forecastFigures, modelNotes, modelTable } from '../figures.js';
import { outlookFigures } from '../outlook-figures.js';
import { slotFigures, trafficFigures } from '../traffic-figures.js';
import type { Span, Traffic } from '../traffic.js';
import { verdictLine } from '../verdict.js';
import { Chart, type Picture } from './chart.js';
import { element, fill } from './dom.js';
import { figureList } from './figure-list.js';
import { HistoryView } from './history-view.js';
import { lossPicture, watermarkPicture } from './load-pictures.js';
import { outlookPicture } from './outlook-picture.js';
import { autocorrelationPicture, idcPicture, spectrumPicture, waveletPicture } from './statistics-pictures.js';
import { modelTailsPicture, tailPicture } from './tail-picture.js';
import { ZONE } from './zone.js';

function warningList(warnings: Warning[]): HTMLElement | false {
  const items = warnings.map(({ code, message }) => element('li', '', element('b', '', code), ' ', message));
  return items.length > 0 && element('ul', 'warnings', ...items);
}

function rowsOf(table: string[][]): HTMLElement[] {
  return table.map((cells, row) =>
    element('tr', '', ...cells.map((cell, column) => element(row === 0 || column === 0 ? 'th' : 'td', '', cell))),
  );
}

/** Under the table, the reason of each class that is not within its target. */
function classList(report: Report): HTMLElement | false {
  const [head, ...rows] = rowsOf(classTable(report));
  const classes = report.classes ?? [];
  if (rows.length === 0) return false;
  rows.forEach((row, at) => (row.className = classes[at].verdict.status));
  const reasons = classes
    .filter(({ verdict }) => verdict.status !== 'within-target')
    .map(({ name, verdict }) => element('p', 'note', element('b', '', name), `: ${verdict.reason}`));
  const card = element('div', 'card', element('table', 'models classes', head, ...rows), ...reasons);
  return element('section', '', element('h2', '', 'Classes'), card);
}

function modelList(report: Report): (HTMLElement | false)[] {
  const rows = rowsOf(modelTable(report));
  return [
    element('h3', '', 'Models'),
    rows.length > 0 ? element('table', 'models', ...rows) : element('p', 'note', 'No model has been fitted.'),
    ...modelNotes(report).map((note) => element('p', 'note', note)),
  ];
}

/** A chart with no picture is hidden. */
type Drawing = [Chart, (report: Report, traffic: Traffic | null) => Picture | null];

/** One link's report: the verdict and what to do, the figures and charts behind them, then the method in a fold. */
export class ReportView {
  private readonly lead = element('div');
  private readonly details = element('div');
  private readonly models = element('section', 'card');
  private readonly charts: Drawing[] = [
    [new Chart('The last week and the day ahead', 'card wide', 220), outlookPicture],
    [new Chart('Watermarks by load', 'card', 200), watermarkPicture],
    [new Chart('Loss by load', 'card', 200), lossPicture],
    [new Chart('Queue tail', 'card wide', 200), tailPicture],
  ];
  private readonly foldedCharts: Drawing[] = [
    [new Chart('Tail of each model', 'card', 300), modelTailsPicture],
    [new Chart('Autocorrelation', 'card', 190), autocorrelationPicture],
    [new Chart('Spectrum', 'card', 190), spectrumPicture],
    [new Chart('Index of dispersion (IDC)', 'card', 190), idcPicture],
    [new Chart('Wavelet diagram', 'card', 190), waveletPicture],
  ];
  /** Made once, so that it stays as the reader left it through every refresh. */
  private readonly fold = element(
    'details',
    '',
    element('summary', '', 'Details: queue, delays, models and statistics'),
    this.details,
    element('div', 'cards', ...this.foldedCharts.map(([chart]) => chart.root).toSpliced(1, 0, this.models)),
  );
  private readonly history: HistoryView;
  readonly root: HTMLElement;
  private shown?: Report;

  /** `onSpan` is asked for a zoom. `whatIf` has its place under the figures. */
  constructor(onSpan: (span: Span | null) => void, whatIf: HTMLElement | false = false) {
    this.history = new HistoryView(onSpan);
    const cards = [...this.history.cards, ...this.charts.map(([chart]) => chart.root)];
    this.root = element('article', '', this.lead, whatIf, element('div', 'cards', ...cards), this.fold);
    this.fold.addEventListener('toggle', () => this.drawFoldedCharts());
  }

  /** `root` must be in the document, so that the charts can measure it. `source` says where the slots came from. */
  show(report: Report, traffic: Traffic | null, span: Span | null, source = ''): void {
    const { link, slots, slotSeconds, unit, settings, state, verdict } = report;
    const horizon = formatDuration(settings.horizon * slotSeconds);
    const extent = `${formatCount(slots, 'slot')} of ${formatDuration(slotSeconds)}`;
    const step = advice(report, ZONE);
    this.shown = report;
    document.title = `${link} · tailcast`;
    this.root.classList.toggle('outdated', state === 'stale');
    fill(
      this.lead,
      element('h1', '', link),
      element('p', '', report.description ?? ''),
      element('p', 'note', `${extent}, in ${unit}${source && `, from ${source}`}`),
      element(
        'div',
        `verdict ${verdict.status}`,
        element('p', '', verdictLine(verdict)),
        step !== '' && element('p', 'advice', element('b', '', 'What to do:'), ' ', step),
      ),
      figureList(`Forecast for the next ${horizon}`, forecastFigures(report)),
      classList(report),
      figureList('The day ahead', outlookFigures(report, ZONE)),
      warningList(majorWarnings(report)),
      figureList('Measured traffic', trafficFigures(report)),
    );
    fill(
      this.details,
      warningList(minorWarnings(report)),
      figureList('More of the forecast', detailFigures(report)),
      figureList('Slots', slotFigures(report)),
    );
    fill(this.models, ...modelList(report));
    this.history.show(report, traffic, span);
    for (const [chart, picture] of this.charts) chart.draw(picture(report, traffic));
    this.drawFoldedCharts();
  }

  /** A chart in a closed fold has no width to measure. */
  private drawFoldedCharts(): void {
    if (!this.fold.open || !this.shown) return;
    for (const [chart, picture] of this.foldedCharts) chart.draw(picture(this.shown, null));
  }
}
