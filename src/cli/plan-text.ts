import type { Plan } from '../planning/plan.js';
import { columnsInUse, GROUP_COLUMNS, LINK_COLUMNS, type Column } from '../web/fleet-columns.js';
import { findingsOf, whatIfText } from '../web/plan-findings.js';
import { columns, printable } from './columns.js';

/** A terminal has room for these notes alone. */
const WITH_NOTES = ['Group', 'Verdict', 'Full in'];

function table<Row>(all: Column<Row>[], rows: Row[]): string[] {
  const used = columnsInUse(all, rows);
  const textOf = (row: Row, { title, cell }: Column<Row>): string => {
    const { text = '-', note } = cell(row) ?? {};
    return printable(note && WITH_NOTES.includes(title) ? `${text} (${note})` : text);
  };
  const lines = [used.map(({ title }) => title), ...rows.map((row) => used.map((column) => textOf(row, column)))];
  return rows.length > 0 ? ['', ...columns(lines)] : [];
}

const DESCRIPTION: Column<Plan['links'][number]> = {
  title: 'Description',
  cell: ({ description }) => (description ? { text: description, value: description } : null),
};

export function planText(plan: Plan): string {
  const { links, groups } = plan;
  const months = [...new Set(links.flatMap(({ billing }) => billing?.month ?? []))];
  const days = links.flatMap(({ billing }) => billing?.days ?? []).sort((one, other) => one - other);
  const covered = [...new Set([days[0], days[days.length - 1]])].join(' to ');
  const notes = [
    months.length > 0 && `The 95th percentile is of ${covered} days of ${months.join(' or ')}, in UTC.`,
    links.some(({ lowerBound }) => lowerBound) && 'With ≥, the measurements may hide a greater need.',
    links.some(({ verdict }) => verdict.status === 'unknown') && '--html and --json give the reason for each verdict.',
  ].filter((note) => note !== false);
  return [
    ...(plan.grow.length > 0 ? [printable(`${whatIfText(plan)}?`)] : []),
    ...(links.length > 0 ? findingsOf(plan).map(({ text }) => printable(text)) : ['There are no links.']),
    ...table([...LINK_COLUMNS, DESCRIPTION], links),
    ...table(GROUP_COLUMNS, groups),
    ...(notes.length > 0 ? ['', ...notes] : []),
    '',
  ].join('\n');
}
