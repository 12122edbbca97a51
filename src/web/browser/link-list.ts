import { STATUSES, type Status } from '../../forecast/verdict-status.js';
import type { Summary } from '../../pipeline/summary.js';
import { formatEstimate, formatShare } from '../../units/format.js';
import { PROBABILITY_DEPTH } from '../figures.js';
import { element, fill } from './dom.js';

/** More rows than this are found by searching, not by scrolling. */
const MOST_ROWS = 200;

function words(status: Status): string {
  return status.replace('-', ' ');
}

/** Links above target go by how far above. The others go by name, so that they stay put from one refresh to the next. */
function excess({ verdict, overflowProbability, lossRatio, target }: Summary): number {
  return verdict.status === 'at-risk' ? Math.max(overflowProbability ?? 0, lossRatio ?? 0) / target : 0;
}

/** Measured loss comes first. An overflow probability is left out where the verdict does not rest on it. */
function figureOf({ state, verdict, overflowProbability, lossRatio, target }: Summary): string {
  if (state !== 'ready') return '';
  if (lossRatio) return `, dropped ${formatShare(lossRatio)}`;
  if (lossRatio === 0 && verdict.status === 'within-target') return ', no drops';
  return overflowProbability === null || verdict.status === 'unknown'
    ? ''
    : `, overflow ${formatEstimate(overflowProbability, PROBABILITY_DEPTH * target)}`;
}

function row(summary: Summary, chosen: boolean): HTMLElement {
  const {
    link,
    verdict: { status },
  } = summary;
  const anchor = element(
    'a',
    status,
    element('span', 'name', link),
    element('span', 'note', words(status), figureOf(summary)),
  );
  anchor.href = `#${new URLSearchParams({ link }).toString()}`;
  if (chosen) anchor.ariaCurrent = 'true';
  return anchor;
}

/** The links, the most pressing first, with a search by name or verdict. */
export class LinkList {
  private readonly search = element('input');
  private readonly tally = element('p', 'note');
  private readonly rows = element('div', 'links');
  private readonly rest = element('p', 'note');
  readonly root = element('nav', '', element('b', 'brand', 'tailcast'), this.tally, this.search, this.rows, this.rest);
  private entries: Summary[] = [];
  private chosen: string | null = null;

  constructor() {
    Object.assign(this.search, { type: 'search', placeholder: 'Find a link', ariaLabel: 'Find a link' });
    this.search.addEventListener('input', () => this.draw());
  }

  get size(): number {
    return this.entries.length;
  }

  get mostPressing(): string | null {
    return this.entries.at(0)?.link ?? null;
  }

  /** `links` are in order of name. */
  show(links: Summary[]): void {
    const rank = ({ verdict }: Summary): number => STATUSES.indexOf(verdict.status);
    this.entries = links.toSorted((one, other) => rank(one) - rank(other) || excess(other) - excess(one));
    this.tally.textContent = STATUSES.flatMap((status) => {
      const { length } = this.entries.filter(({ verdict }) => verdict.status === status);
      return length > 0 ? `${length} ${words(status)}` : [];
    }).join(', ');
    this.draw();
  }

  mark(link: string | null): void {
    this.chosen = link;
    this.draw();
  }

  private draw(): void {
    const sought = this.search.value.trim().toLowerCase();
    const found = this.entries.filter(
      ({ link, verdict }) => link.toLowerCase().includes(sought) || words(verdict.status) === sought,
    );
    const focused = this.rows.querySelector<HTMLAnchorElement>(':focus')?.hash;
    fill(this.rows, ...found.slice(0, MOST_ROWS).map((entry) => row(entry, entry.link === this.chosen)));
    [...this.rows.querySelectorAll('a')].find(({ hash }) => hash === focused)?.focus({ preventScroll: true });
    const more = found.length > MOST_ROWS ? `${found.length - MOST_ROWS} more: search to find them.` : '';
    this.rest.textContent = sought && found.length === 0 ? 'No link matches.' : more;
  }
}
