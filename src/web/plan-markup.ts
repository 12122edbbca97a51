/** A plan as HTML that reads without a script. */
import type { Status } from '../forecast/verdict-status.js';
import type { Plan } from '../planning/plan.js';
import { formatCount } from '../units/format.js';
import { columnsInUse, GROUP_COLUMNS, LINK_COLUMNS, type Column } from './fleet-columns.js';
import { findingsOf, whatIfText } from './plan-findings.js';
import { dateText } from './time.js';

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** `inner` is markup. */
function tag(name: string, className: string, ...inner: string[]): string {
  return `<${name}${className && ` class="${escaped(className)}"`}>${inner.join('')}</${name}>`;
}

function table<Row>(all: Column<Row>[], rows: Row[], statusOf: (row: Row) => Status): string {
  const columns = columnsInUse(all, rows);
  const cellOf = (row: Row, { cell }: Column<Row>): string => {
    const { text = '', note } = cell(row) ?? {};
    return tag('td', '', escaped(text), note ? tag('div', 'note', escaped(note)) : '');
  };
  const head = tag('thead', '', tag('tr', '', ...columns.map(({ title }) => tag('th', '', title))));
  const body = rows.map((row) => tag('tr', statusOf(row), ...columns.map((column) => cellOf(row, column))));
  return tag('div', 'card', tag('table', 'fleet', head, tag('tbody', '', body.join('\n'))));
}

export function planMarkup(plan: Plan, madeAt: number): string {
  const { links, groups } = plan;
  const about = [
    `${formatCount(links.length, 'link')}, as of ${dateText(madeAt, 'UTC')}.`,
    plan.grow.length > 0 ? `${whatIfText(plan)}?` : '',
  ];
  const findings = findingsOf(plan).map(({ status, text }) => tag('li', status, escaped(text)));
  const terms = columnsInUse(LINK_COLUMNS, links).flatMap(({ title, meaning }) =>
    meaning ? tag('li', '', tag('b', '', `${title}. `), escaped(meaning)) : [],
  );
  const ofGroups = table(GROUP_COLUMNS, groups, ({ worstFailure }) => worstFailure.verdict.status);
  return tag(
    'main',
    'wide-page',
    tag('h1', '', 'Capacity review'),
    tag('p', '', escaped(about.join(' '))),
    tag('ul', 'findings', ...findings),
    groups.length > 0 ? tag('h2', '', 'Groups, with one member failed') + tag('section', 'groups', ofGroups) : '',
    tag('h2', '', 'Links, the most urgent first'),
    tag(
      'section',
      'links',
      table(LINK_COLUMNS, links, ({ verdict }) => verdict.status),
    ),
    tag('h2', '', 'What the columns mean'),
    tag('ul', 'terms', ...terms),
  );
}
