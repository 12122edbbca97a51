import { isFailing } from '../../forecast/verdict-status.js';
import { shareNeeded, shownLoss, SOON_DAYS } from '../../planning/urgency.js';
import { cellOf, statusWords, type FleetLink } from '../fleet-columns.js';
import { addressOf } from './address.js';
import { element } from './dom.js';
import { LinkRows } from './link-rows.js';

/** The figure by which the link has its place. */
function figureOf(link: FleetLink): string {
  const text = (title: string): string => cellOf(title, link)?.text ?? '';
  const days = link.growth?.daysUntilFull ?? Infinity;
  if (link.verdict.cause === 'dropping' && shownLoss(link)) return `, loses ${text('Loss')}`;
  if (shareNeeded(link) === null || link.verdict.status === 'stale') return '';
  if (days > SOON_DAYS || isFailing(link.verdict.status)) return `, needs ${text('Used')}`;
  return days > 0 ? `, full in ${text('Full in')}` : ', full at its peak';
}

/** The links beside a report, the most urgent first. */
export class LinkList {
  private readonly list = element('div', 'links');
  private readonly rows = new LinkRows<FleetLink>(this.list, (link) => this.row(link));
  readonly root: HTMLElement;
  private links: FleetLink[] = [];
  private chosen: string | null = null;

  constructor() {
    const home = Object.assign(element('a', 'brand', '← All links'), { href: '#fleet' });
    this.rows.search.placeholder = 'Find a link';
    this.root = element('nav', '', home, this.rows.search, this.list, this.rows.footer);
  }

  show(links: FleetLink[], chosen: string | null): void {
    const moved = chosen !== this.chosen || this.links.length === 0;
    [this.links, this.chosen] = [links, chosen];
    this.rows.show(links);
    if (moved) this.list.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest' });
  }

  private row(each: FleetLink): HTMLElement {
    const { link, verdict } = each;
    const note = element('span', 'note', statusWords(verdict.status), figureOf(each));
    const anchor = Object.assign(element('a', verdict.status, element('span', 'name', link), note), {
      href: addressOf(link),
    });
    if (link === this.chosen) anchor.ariaCurrent = 'true';
    return anchor;
  }
}
