import type { Ranked } from '../../planning/urgency.js';
import { button, element, fill } from './dom.js';
import { matcherOf } from './search.js';

const ROWS_A_PAGE = 200;
const MOVES: Partial<Record<string, number>> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 20,
  PageUp: -20,
  End: Infinity,
  Home: -Infinity,
};

/** Links as rows, with a search and pages. The rows are one stop for the Tab key, and the arrow keys reach them all. */
export class LinkRows<Link extends Ranked> {
  readonly search = element('input');
  private readonly place = element('span');
  private readonly earlier = button('Previous', () => this.turnTo(this.first - this.pageRows));
  private readonly later = button('Next', () => this.turnTo(this.first + this.pageRows));
  readonly footer = element('p', 'note pages', this.earlier, this.place, this.later);
  private all: Link[] = [];
  private found: Link[] = [];
  private first = 0;
  /** The name of the link at which the Tab key stops. */
  private stop: string | undefined;

  constructor(
    private readonly body: HTMLElement,
    private readonly row: (link: Link) => HTMLElement,
    private readonly pageRows = ROWS_A_PAGE,
  ) {
    Object.assign(this.search, {
      type: 'search',
      placeholder: 'Find by name, description or verdict',
      ariaLabel: 'Find a link',
    });
    this.search.addEventListener('input', () => this.turnTo(0));
    this.search.addEventListener('keydown', (event) => {
      if (event.key === 'Enter') this.anchorAt(this.first)?.click();
      if (event.key === 'ArrowDown') this.focusOn(this.first, event);
    });
    body.addEventListener('keydown', (event) => {
      const move = MOVES[event.key];
      if (move) this.focusOn(this.focused() + move, event);
    });
  }

  show(links: Link[]): void {
    this.all = links;
    this.draw();
  }

  turnTo(index: number): void {
    this.first = index - (index % this.pageRows);
    this.draw();
  }

  private anchorAt(index: number): HTMLAnchorElement | null {
    const row = this.body.children.item(index - this.first);
    return row instanceof HTMLAnchorElement ? row : (row?.querySelector('a') ?? null);
  }

  /** -1 where no row has the focus. */
  private focused(): number {
    const at = [...this.body.children].findIndex((row) => row.contains(document.activeElement));
    return at < 0 ? at : this.first + at;
  }

  private focusOn(wanted: number, event: Event): void {
    const index = Math.max(Math.min(wanted, this.found.length - 1), 0);
    event.preventDefault();
    this.body.querySelector<HTMLElement>(':focus')?.blur();
    this.stop = this.found.at(index)?.link;
    this.turnTo(index);
    this.anchorAt(index)?.focus();
  }

  private draw(): void {
    const focused = this.focused();
    if (focused >= 0) this.stop = this.found.at(focused)?.link;
    this.found = this.all.filter(matcherOf(this.search.value));
    const { length } = this.found;
    if (this.first >= length) this.first = 0;
    const page = this.found.slice(this.first, this.first + this.pageRows);
    const stop = Math.max(
      page.findIndex(({ link }) => link === this.stop),
      0,
    );
    const rows = page.map(this.row);
    for (const [at, row] of rows.entries()) {
      for (const anchor of row instanceof HTMLAnchorElement ? [row] : row.querySelectorAll('a'))
        anchor.tabIndex = at === stop ? 0 : -1;
    }
    fill(this.body, ...rows);
    if (focused >= 0) this.anchorAt(this.first + stop)?.focus({ preventScroll: true });
    [this.earlier.hidden, this.later.hidden] = [this.first === 0, this.first + page.length >= length];
    const range = length > page.length ? `${this.first + 1} to ${this.first + page.length} of ${length}` : '';
    this.place.textContent = length === 0 && this.all.length > 0 ? 'No link matches.' : range;
  }
}
