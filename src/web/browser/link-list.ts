import { formatNumber } from '../../units/format.js';
import { standingOf, STANDINGS, type Outline, type Standing } from '../verdict.js';
import { element, fill } from './dom.js';

/** More rows than this are found by searching, not by scrolling. */
const MOST_ROWS = 200;

export type Listed = Outline & { link: string };
type Entry = Listed & { standing: Standing };

function words(standing: Standing): string {
  return standing.replace('-', ' ');
}

/** Links above target go by how far above. The others go by name, so that they stay put from one refresh to the next. */
function excess({ standing, overflowProbability, target }: Entry): number {
  return standing === 'at-risk' ? (overflowProbability ?? 0) / target : 0;
}

function row({ link, standing, state, overflowProbability }: Entry, chosen: boolean): HTMLElement {
  const figure = state === 'ready' && overflowProbability !== null && `, overflow ${formatNumber(overflowProbability)}`;
  const anchor = element(
    'a',
    standing,
    element('span', 'name', link),
    element('span', 'note', words(standing), figure),
  );
  anchor.href = `#${new URLSearchParams({ link }).toString()}`;
  if (chosen) anchor.ariaCurrent = 'true';
  return anchor;
}

/** The links, the most pressing first, with a search by name or standing. */
export class LinkList {
  private readonly search = element('input');
  private readonly tally = element('p', 'note');
  private readonly rows = element('div', 'links');
  private readonly rest = element('p', 'note');
  readonly root = element('nav', '', element('b', 'brand', 'tailcast'), this.tally, this.search, this.rows, this.rest);
  private entries: Entry[] = [];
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
  show(links: Listed[]): void {
    const rank = ({ standing }: Entry): number => STANDINGS.indexOf(standing);
    this.entries = links
      .map((link) => ({ ...link, standing: standingOf(link) }))
      .sort((one, other) => rank(one) - rank(other) || excess(other) - excess(one));
    this.tally.textContent = STANDINGS.flatMap((standing) => {
      const { length } = this.entries.filter((entry) => entry.standing === standing);
      return length > 0 ? `${length} ${words(standing)}` : [];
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
      ({ link, standing }) => link.toLowerCase().includes(sought) || words(standing) === sought,
    );
    const focused = this.rows.querySelector<HTMLAnchorElement>(':focus')?.hash;
    fill(this.rows, ...found.slice(0, MOST_ROWS).map((entry) => row(entry, entry.link === this.chosen)));
    [...this.rows.querySelectorAll('a')].find(({ hash }) => hash === focused)?.focus({ preventScroll: true });
    const more = found.length > MOST_ROWS ? `${found.length - MOST_ROWS} more: search to find them.` : '';
    this.rest.textContent = sought && found.length === 0 ? 'No link matches.' : more;
  }
}
