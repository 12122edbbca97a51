import { eventsWithin, type LinkEvent } from '../../forecast/events/event.js';
import type { Report } from '../../pipeline/report.js';
import { eventTime } from '../event-text.js';
import { localText } from '../time.js';
import type { Span, Traffic } from '../traffic.js';
import { Chart } from './chart.js';
import { button, element, field, fill, form } from './dom.js';
import { dropsPicture, trafficPicture } from './traffic-picture.js';
import { ZONE } from './zone.js';

/** A zoom to an event shows at least this many slots either side. */
const SLOTS_AROUND = 24;

/** A link's traffic, drops and events. It asks for a span through `onSpan`; null is the whole window. */
export class HistoryView {
  private readonly traffic = new Chart('Traffic', 'card wide', 220, (from, to) => this.zoom(from, to));
  private readonly drops = new Chart('Drops', 'card wide', 120, (from, to) => this.zoom(from, to));
  private readonly ends = ['From', 'To'].map((label) =>
    field(label, { type: 'datetime-local', step: '1', required: true }),
  );
  private readonly whole = button('Show all', () => this.onSpan(null));
  private readonly controls = form('Zoom', () => this.zoomAsTyped(), ...this.ends.map(([, label]) => label));
  private readonly list = element('ul', 'events');
  private readonly events = element('section', 'card wide', element('h3', '', 'Events'), this.list);
  readonly cards = [this.traffic.root, this.drops.root, this.events];
  private shown = '';

  constructor(private readonly onSpan: (span: Span | null) => void) {
    this.traffic.root.append(element('div', 'zoom', this.controls, this.whole));
    this.list.addEventListener('click', ({ target }) => {
      const { from, to } = (target as HTMLElement).dataset;
      if (from && to) this.onSpan({ from: Number(from), to: Number(to) });
    });
  }

  show(report: Report, traffic: Traffic | null, span: Span | null): void {
    const dated = traffic?.origin !== null;
    const events = eventsWithin(report.events, span?.from, span?.to);
    this.traffic.draw(trafficPicture(report, traffic, span));
    this.drops.draw(dropsPicture(report, traffic));
    [this.whole.hidden, this.controls.hidden, this.events.hidden] = [!span, !dated, report.events.length === 0];
    const rows = events.toReversed().map((event) => this.row(event, dated, report));
    fill(this.list, ...(rows.length > 0 ? rows : [element('li', 'note', 'None in this span.')]));
    // What the reader is typing must outlast a refresh.
    const shown = JSON.stringify([report.link, span]);
    if (shown === this.shown || !traffic) return;
    this.shown = shown;
    const timeOf = (slot: number): number => (traffic.origin ?? 0) + 1000 * slot * traffic.slotSeconds;
    const times = span ? [span.from, span.to] : [traffic.first, traffic.end].map(timeOf);
    this.ends.forEach(([input], end) => (input.value = localText(times[end], ZONE).slice(0, 19).replace(' ', 'T')));
  }

  private row(event: LinkEvent, dated: boolean, { slotSeconds }: Report): HTMLElement {
    const around = Math.max(event.end - event.start, 1000 * SLOTS_AROUND * slotSeconds);
    const time = element('button', '', eventTime(event, dated ? ZONE : null));
    Object.assign(time.dataset, { from: Math.max(event.start - around, 0), to: event.end + around });
    return element('li', event.kind, time, `: ${event.message}`);
  }

  /** In seconds, as the charts have them. */
  private zoom(from: number, to: number): void {
    this.onSpan({ from: 1000 * from, to: 1000 * to });
  }

  private zoomAsTyped(): void {
    const [from, to] = this.ends.map(([input]) => new Date(input.value).getTime()).sort((one, other) => one - other);
    this.onSpan({ from, to: Math.max(to, from + 1000) });
  }
}
