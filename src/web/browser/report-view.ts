import type { Report } from '../../pipeline/report.js';
import { formatDuration } from '../../units/format.js';
import { forecastFigures, modelTable, trafficFigures, type Figure } from '../figures.js';
import type { Traffic } from '../traffic.js';
import { verdictLine } from '../verdict.js';
import { Chart, type Picture } from './chart.js';
import { element, fill } from './dom.js';
import { autocorrelationPicture, idcPicture, spectrumPicture, waveletPicture } from './statistics-pictures.js';
import { tailPicture } from './tail-picture.js';
import { trafficPicture } from './traffic-picture.js';

function warningList({ warnings }: Report): HTMLElement | false {
  const items = warnings.map(({ code, message }) => element('li', '', element('b', '', code), ' ', message));
  return items.length > 0 && element('ul', 'warnings', ...items);
}

function figureList(title: string, figures: Figure[]): HTMLElement | false {
  const items = figures.map(({ label, value, note }) =>
    element('div', '', element('dt', '', label), element('dd', '', value), element('dd', 'note', note)),
  );
  return items.length > 0 && element('section', '', element('h2', '', title), element('dl', '', ...items));
}

function modelList(report: Report): (HTMLElement | false)[] {
  const rows = modelTable(report).map((cells, row) =>
    element('tr', '', ...cells.map((cell, column) => element(row === 0 || column === 0 ? 'th' : 'td', '', cell))),
  );
  const kindsByReason = new Map<string, string[]>();
  for (const { kind, unfit } of report.models.filter((candidate) => 'unfit' in candidate))
    kindsByReason.set(unfit, [...(kindsByReason.get(unfit) ?? []), kind]);
  const unfit = Array.from(kindsByReason, ([reason, kinds]) =>
    element('p', 'note', element('b', '', kinds.join(', ')), ` (no fit): ${reason}`),
  );
  return [
    element('h3', '', 'Models'),
    rows.length > 0 ? element('table', 'models', ...rows) : element('p', 'note', 'No model has been fitted.'),
    ...unfit,
  ];
}

/** One link's report: the answer, the doubts, the figures behind it, then the charts. */
export class ReportView {
  private readonly lead = element('div');
  private readonly models = element('section', 'card');
  private readonly charts: [Chart, (report: Report, traffic: Traffic | null) => Picture][] = [
    [new Chart('Traffic', 'card wide', 220), trafficPicture],
    [new Chart('Queue tail', 'card', 300), tailPicture],
    [new Chart('Autocorrelation', 'card', 190), autocorrelationPicture],
    [new Chart('Spectrum', 'card', 190), spectrumPicture],
    [new Chart('Index of dispersion (IDC)', 'card', 190), idcPicture],
    [new Chart('Wavelet diagram', 'card', 190), waveletPicture],
  ];
  readonly root: HTMLElement;

  constructor() {
    const cards = this.charts.map(([chart]) => chart.root).toSpliced(2, 0, this.models);
    this.root = element('article', '', this.lead, element('div', 'cards', ...cards));
  }

  /** `root` must be in the document, so that the charts can measure it. `source` says where the slots came from. */
  show(report: Report, traffic: Traffic | null, source = ''): void {
    const { link, slots, slotSeconds, unit, settings, state } = report;
    const horizon = formatDuration(settings.horizon * slotSeconds);
    const extent = `${slots.toLocaleString('en')} ${slots === 1 ? 'slot' : 'slots'} of ${formatDuration(slotSeconds)}`;
    const stale = state === 'stale';
    document.title = `${link} · tailcast`;
    this.root.classList.toggle('outdated', stale);
    fill(
      this.lead,
      element('h1', '', link),
      element('p', 'note', `${extent}, in ${unit}${source && `, from ${source}`}`),
      element('p', `verdict ${report.verdict.status}`, verdictLine(report.verdict)),
      warningList(report),
      figureList(stale ? 'Last forecast, out of date' : `Forecast for the next ${horizon}`, forecastFigures(report)),
      figureList('Measured', trafficFigures(report)),
    );
    fill(this.models, ...modelList(report));
    for (const [chart, picture] of this.charts) chart.draw(picture(report, traffic));
  }
}
