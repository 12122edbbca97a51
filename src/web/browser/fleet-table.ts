import type { PlanGroup } from '../../planning/group.js';
import { columnsInUse, GROUP_COLUMNS, LINK_COLUMNS, type Column, type FleetLink } from '../fleet-columns.js';
import { button, element } from './dom.js';
import { LinkRows } from './link-rows.js';

function cellsOf<Row>(columns: Column<Row>[], row: Row): HTMLElement[] {
  return columns.map(({ cell }) => {
    const { text = '', note } = cell(row) ?? {};
    return element('td', '', text, note !== undefined && element('div', 'note', note));
  });
}

export function groupTable(groups: PlanGroup[]): HTMLElement {
  const columns = columnsInUse(GROUP_COLUMNS, groups);
  const head = element('tr', '', ...columns.map(({ title }) => element('th', '', title)));
  const rows = groups.map((group) => element('tr', group.worstFailure.verdict.status, ...cellsOf(columns, group)));
  return element('div', 'card', element('table', 'fleet', element('thead', '', head), element('tbody', '', ...rows)));
}

/** A row with no figure in the column comes last either way. */
function sorted(links: FleetLink[], { cell }: Column<FleetLink>, way: number): FleetLink[] {
  const names = new Intl.Collator(undefined, { numeric: true });
  return links
    .map((link) => ({ link, value: cell(link)?.value }))
    .sort(({ value: one }, { value: other }) => {
      if (one === undefined || other === undefined) return Number(one === undefined) - Number(other === undefined);
      return way * (typeof one === 'string' ? names.compare(one, String(other)) : one - Number(other) || 0);
    })
    .map(({ link }) => link);
}

/** The links, the most urgent first. A heading sorts by its column, then the other way, and then by urgency again. */
export class FleetTable {
  private readonly head = element('tr');
  private readonly body = element('tbody');
  private readonly rows: LinkRows<FleetLink>;
  private readonly headings = new Map(
    LINK_COLUMNS.map((column) => [
      column,
      element(
        'th',
        '',
        button(column.title, () => this.sortBy(column)),
      ),
    ]),
  );
  readonly root: HTMLElement;
  private links: FleetLink[] = [];
  private columns = LINK_COLUMNS;
  private order?: { column: Column<FleetLink>; way: number };

  /** With an `addressOf`, a name leads to its link's report, and the rows come in pages. */
  constructor(private readonly addressOf?: (link: string) => string) {
    this.rows = new LinkRows(this.body, (link) => this.row(link), addressOf ? undefined : Infinity);
    const table = element('table', 'fleet', element('thead', '', this.head), this.body);
    this.root = element('div', '', this.rows.search, element('div', 'card', table), this.rows.footer);
    for (const [{ meaning = '' }, heading] of this.headings) heading.title = meaning;
    this.head.append(...this.headings.values());
  }

  /** `links` are in order of urgency. */
  show(links: FleetLink[]): void {
    const { order } = this;
    [this.links, this.columns] = [links, columnsInUse(LINK_COLUMNS, links)];
    for (const [column, heading] of this.headings) {
      heading.hidden = !this.columns.includes(column);
      heading.ariaSort = order?.column === column ? (order.way > 0 ? 'ascending' : 'descending') : null;
    }
    this.rows.show(order ? sorted(links, order.column, order.way) : links);
  }

  private sortBy(column: Column<FleetLink>): void {
    const first = column.largestFirst ? -1 : 1;
    const way = this.order?.column === column ? -this.order.way : first;
    this.order = this.order?.column === column && way === first ? undefined : { column, way };
    this.show(this.links);
    this.rows.turnTo(0);
  }

  private row(link: FleetLink): HTMLElement {
    const [name, verdict, ...others] = cellsOf(this.columns, link);
    const href = this.addressOf?.(link.link);
    if (href) name.firstChild?.replaceWith(Object.assign(element('a', '', link.link), { href }));
    verdict.title = link.verdict.reason;
    return element('tr', link.verdict.status, name, verdict, ...others);
  }
}
