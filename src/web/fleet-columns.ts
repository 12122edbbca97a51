/** The columns of a fleet's tables, for the terminal, the plan's page and the status page alike. */
import { STATUSES, type Status } from '../forecast/verdict-status.js';
import type { PlanGroup } from '../planning/group.js';
import type { PlanLink } from '../planning/plan.js';
import { shareNeeded, shownLoss, type Ranked } from '../planning/urgency.js';
import {
  formatAdvisedSize,
  formatCount,
  formatNumber,
  formatRate,
  formatShare,
  roughly,
  roughRate,
} from '../units/format.js';
import { changeText, daysRangeText, daysText, growthRangeText } from './growth-text.js';

/** A link of a plan, or the summary of a live one. */
export type FleetLink = Ranked & Pick<PlanLink, 'unit'> & Partial<Pick<PlanLink, 'requiredBuffer' | 'billing'>>;

/** `value` is what the text says, for sorting. The `note` qualifies it. */
export interface Cell {
  text: string;
  value: number | string;
  note?: string;
}

export interface Column<Row> {
  title: string;
  /** For a reader who does not know the word. */
  meaning?: string;
  /** Null where it is not known. */
  cell: (row: Row) => Cell | null;
  /** The order of a first click. */
  largestFirst?: boolean;
}

export function statusWords(status: Status): string {
  return status.replace('-', ' ');
}

function textCell(text: string | null): Cell | null {
  return text ? { text, value: text } : null;
}

function rateCell(rate: number | null | undefined, unit: FleetLink['unit'] | null, prefix = ''): Cell | null {
  if (rate === null || rate === undefined || unit === null) return null;
  return { text: prefix + formatRate(rate, unit), value: unit === 'bytes' ? 8 * rate : rate };
}

function shareCell(share: number | null, prefix = ''): Cell | null {
  if (share === null || !Number.isFinite(share)) return null;
  return { text: share < 0.005 ? 'under 1%' : `${prefix}${Math.round(100 * share)}%`, value: share };
}

/** With the classes that have that verdict, where others fare better. */
function verdictCell({ verdict: { status }, classes = [] }: FleetLink): Cell {
  const worst = classes.filter(({ verdict }) => verdict.status === status).map(({ name }) => name);
  const some = worst.length > 0 && worst.length < classes.length && status !== 'within-target';
  return {
    text: statusWords(status),
    value: STATUSES.indexOf(status),
    note: some ? `class ${worst.join(', ')}` : undefined,
  };
}

/** A queue holds whole packets. */
function bufferCell(link: FleetLink): Cell | null {
  const { requiredBuffer: size = null, unit } = link;
  if (size === null) return null;
  return { text: size > 0 ? atLeast(link) + formatAdvisedSize(Math.ceil(size), unit) : 'none', value: size };
}

function lossCell(link: FleetLink): Cell | null {
  const loss = shownLoss(link);
  if (loss === null) return null;
  const text = loss === 0 ? 'none' : formatShare(loss);
  return { text: link.verdict.cause === 'dropping' ? `${text} now` : text, value: loss };
}

/** Where the counts hide the queue, the limit is only that of assumed bursts. */
function roomCell({ growthLimit: limit, verdict, lowerBound }: FleetLink): Cell | null {
  if (limit === null) return null;
  const sure = !lowerBound || verdict.status === 'at-risk' || verdict.status === 'overloaded';
  if (limit < (sure ? 1 : 1.01)) return { text: sure ? 'none' : 'maybe none', value: limit };
  const room =
    limit < 2
      ? `${Math.floor(100 * (limit - 1))}%`
      : limit < 100
        ? `${formatNumber(roughly(limit))}-fold`
        : 'over 100-fold';
  return { text: sure || limit >= 100 ? room : `about ${room}`, value: limit };
}

function fullCell({ growth, daysUntilFull: range, capacity }: FleetLink): Cell | null {
  if (!growth || capacity === null) return null;
  const days = growth.daysUntilFull;
  if (days === null || !range) return { text: 'no date', value: Infinity };
  return { text: daysText(days), value: days, note: days > 0 ? daysRangeText(range) : undefined };
}

const atLeast = ({ lowerBound }: FleetLink): string => (lowerBound ? '≥ ' : '');

/** A stale link has no present figures. */
function live(cell: Column<FleetLink>['cell']): Column<FleetLink>['cell'] {
  return (link) => (link.verdict.status === 'stale' ? null : cell(link));
}

export const LINK_COLUMNS: Column<FleetLink>[] = [
  { title: 'Link', cell: ({ link, description }) => ({ text: link, value: link, note: description ?? undefined }) },
  {
    title: 'Verdict',
    cell: verdictCell,
  },
  {
    title: 'Loss',
    meaning: 'The share of packets that the port has dropped lately, or is dropping now.',
    cell: live(lossCell),
    largestFirst: true,
  },
  {
    title: 'Late',
    meaning: 'The share of traffic that is forecast to wait longer than its delay target.',
    cell: live(({ lateRatio: late = null }) =>
      late === null ? null : { text: late > 0 ? formatShare(late) : 'none', value: late },
    ),
    largestFirst: true,
  },
  {
    title: 'A transfer gets',
    meaning:
      'Where senders take whatever the port gives, as TCP does, some loss is normal, and capacity buys this rate.',
    cell: live(({ transferRate: rate, unit }) =>
      rate === undefined ? null : { text: roughRate(rate, unit), value: rate },
    ),
  },
  { title: 'Capacity', cell: ({ capacity, unit }) => rateCell(capacity, unit), largestFirst: true },
  {
    title: 'Needs',
    meaning: "The capacity that just meets the link's targets. With ≥, the measurements may hide a greater need.",
    cell: live((link) => rateCell(link.requiredCapacity, link.unit, atLeast(link))),
    largestFirst: true,
  },
  {
    title: 'Used',
    meaning: 'That need as a share of the capacity.',
    cell: live((link) => shareCell(shareNeeded(link), atLeast(link))),
    largestFirst: true,
  },
  { title: 'Room to grow', meaning: "How much more traffic like today's fits.", cell: live(roomCell) },
  {
    title: 'Growth a month',
    meaning: 'Of the busy hour: the likeliest figure, with its range.',
    cell: live(
      ({ growth }) =>
        growth && { text: changeText(growth.perMonth), value: growth.perMonth, note: growthRangeText(growth) },
    ),
    largestFirst: true,
  },
  {
    title: 'Full in',
    meaning: "When the week's busiest hour will need all the capacity, with its range.",
    cell: live(fullCell),
  },
  {
    title: 'Buffer needed',
    meaning: 'The least that would meet the target at the present capacity.',
    cell: live(bufferCell),
    largestFirst: true,
  },
  {
    title: '95th percentile',
    meaning: 'Of five-minute rates, by which transit is billed.',
    cell: ({ percentile95, unit, billing }) => {
      const cell = rateCell(percentile95, unit);
      return cell && billing ? { ...cell, note: `${billing.days} d of ${billing.month}` } : cell;
    },
    largestFirst: true,
  },
  {
    title: 'In or out',
    meaning: "The greater of the 95th percentiles of the port's two directions.",
    cell: ({ billing, unit }) => rateCell(billing?.greaterOfInAndOut, unit),
    largestFirst: true,
  },
];

export const GROUP_COLUMNS: Column<PlanGroup>[] = [
  {
    title: 'Group',
    cell: ({ name, members }) => ({ text: name, value: name, note: formatCount(members.length, 'member') }),
  },
  {
    title: 'If one fails',
    cell: ({ worstFailure: { verdict } }) => ({
      text: statusWords(verdict.status),
      value: STATUSES.indexOf(verdict.status),
    }),
  },
  { title: 'Capacity', cell: ({ capacity, unit }) => rateCell(capacity, unit), largestFirst: true },
  {
    title: 'Needs as one port',
    cell: ({ requiredCapacity, unit }) => rateCell(requiredCapacity, unit),
    largestFirst: true,
  },
  { title: 'Used if one fails', cell: ({ worstFailure }) => shareCell(shareNeeded(worstFailure)), largestFirst: true },
  { title: 'Worst failure', cell: ({ worstFailure }) => textCell(worstFailure.verdict.reason) },
];

/** Those in which some row has a figure. */
export function columnsInUse<Row>(columns: Column<Row>[], rows: Row[]): Column<Row>[] {
  return columns.filter(({ cell }) => rows.some((row) => cell(row) !== null));
}

export function cellOf(title: string, link: FleetLink): Cell | null {
  return LINK_COLUMNS.find((column) => column.title === title)?.cell(link) ?? null;
}
