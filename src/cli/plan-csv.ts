/** A plan for a spreadsheet, with the figures and units of its JSON. */
import type { Plan, PlanLink } from '../planning/plan.js';
import type { PlanGroup } from '../planning/group.js';

type Cell = string | number | boolean | null | undefined;

/** A spreadsheet runs text that begins like a formula, and makes a date or a number of a port named 1/1 or 1e5. */
const TAKEN_FOR_OTHER = /^\s*[=+@＝＋－＠-]|^[\t\r']|^\s*[\d.][\d\s.,/:e%+-]*$/i;

function cellText(cell: Cell, isMonth: boolean): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = !isMonth && TAKEN_FOR_OTHER.test(cell) ? `'${cell}` : cell;
  // Where the comma is the decimal mark, a spreadsheet splits at semicolons.
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""').replace(/;(?=\s*[=+@-])/g, ";'")}"` : text;
}

function linkRow(link: PlanLink): Record<string, Cell> {
  const { verdict, growth, daysUntilFull, billing } = link;
  return {
    link: link.link,
    description: link.description,
    verdict: verdict.status,
    unit: link.unit,
    capacity: link.capacity,
    requiredCapacity: link.requiredCapacity,
    safeCapacity: link.safeCapacity,
    lowerBound: link.lowerBound,
    lossRatio: link.lossRatio,
    lateRatio: link.lateRatio,
    transferRate: link.transferRate,
    growthLimit: link.growthLimit,
    requiredBuffer: link.requiredBuffer,
    growthPerMonth: growth?.perMonth,
    growthLow: growth?.low,
    growthHigh: growth?.high,
    daysUntilFull: growth?.daysUntilFull,
    daysLow: daysUntilFull?.low,
    daysHigh: daysUntilFull?.high,
    percentile95: link.percentile95,
    greaterOfInAndOut: billing?.greaterOfInAndOut,
    month: billing?.month,
    billedDays: billing?.days,
    reason: verdict.reason,
  };
}

function groupRow({ name, unit, members, worstFailure }: PlanGroup): Record<string, Cell> {
  const { failed, capacity, requiredCapacity, verdict } = worstFailure;
  const figures = { verdict: verdict.status, unit, capacity, requiredCapacity, reason: verdict.reason };
  return { group: name, description: members.join(' + '), failed, ...figures };
}

/** A row for each link, and then one for each group's worst failure. */
export function planCsv({ links, groups }: Plan): string {
  const rows = [...links.map(linkRow), ...groups.map(groupRow)];
  const columns = [...new Set(['link', ...rows.flatMap(Object.keys)])];
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  return lines
    .map((cells) => `${cells.map((cell, at) => cellText(cell, columns[at] === 'month')).join(',')}\n`)
    .join('');
}
