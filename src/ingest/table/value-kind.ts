import { InputError, quoted } from '../../units/input-error.js';
import type { ReadOptions, ValueKind } from '../files/source.js';
import { PACKET_SIZE } from './find-time.js';
import { readMeasure } from './measure.js';
import type { Spacing } from './spacing.js';
import type { Reading, Table } from './table.js';
import type { ValueColumn } from './value-cells.js';
import { isWrapping, wrapRate } from './wraps.js';

/** How a column has moved so far. A collapse is a fall by half or more, as at a counter's reset or wrap. */
export class Movement {
  rises = 0;
  falls = 0;
  collapses = 0;
  last: number | bigint = NaN;
  /** The value before a fall to 0, while it stays there. */
  private fellFrom = 0;

  constructor(rows: Reading[] = []) {
    this.follow(rows);
  }

  follow(rows: Reading[]): void {
    for (const { values } of rows) {
      const [value] = values;
      // A counter that goes on after failed polls, which were stored as 0, has not collapsed.
      if (this.fellFrom > 1000 && value > this.fellFrom && value < 2 * this.fellFrom) this.collapses--;
      if (value > 0) this.fellFrom = 0;
      else if (value === 0 && this.last > 0) this.fellFrom = Number(this.last);
      if (value > this.last) this.rises++;
      else if (value < this.last && value < Number(this.last) / 2) this.collapses++;
      else if (value < this.last) this.falls++;
      if (!Number.isNaN(value)) this.last = value;
    }
  }

  get neverFell(): boolean {
    return this.falls + this.collapses === 0;
  }

  /** Rises, but for a rare reset. */
  get likeCounter(): boolean {
    return this.rises >= 8 && this.falls <= this.rises / 100 && this.collapses <= this.rises / 8;
  }

  /** Runs one way far more than traffic does, as a counter that often wraps or that is listed newest first. */
  get oneWay(): boolean {
    const drops = this.falls + this.collapses;
    return (
      this.likeCounter || (this.rises >= 16 && drops <= this.rises / 3) || (drops >= 16 && this.rises <= drops / 8)
    );
  }
}

const COUNTER_NAME = /octets|counter|cumulative|_total(\{|$)/i;
const LARGEST_PACKET = 2 ** 18;

const isFraction = (value: unknown): boolean => Number(value) % 1 > 0;

interface Evidence {
  table: Table;
  column: ValueColumn;
  /** The first rows, in time order. */
  head: Reading[];
  /** Null with no times. */
  spacing: Spacing | null;
  timeName: string | null;
}

export function risingError(name: string): InputError {
  return new InputError(
    `${name ? `the column ${quoted(name)}` : 'the column'} only ever rises; say what it is with --values counter ` +
      '(cumulative), --values packet-times or --values counts',
  );
}

/** Grafana calls its first column Time, and plots rates, which unlike counts are seldom whole. */
function likeGrafana({ table, column, head, timeName }: Evidence): boolean {
  if (timeName?.toLowerCase() !== 'time' || readMeasure(column.name) || (column.described && column.scaled))
    return false;
  if (/\bincrease\(/.test(column.name)) return false;
  const beside = table.head.flatMap(({ cells }) => cells.filter((_, at) => table.names[at] !== timeName));
  const hasFraction = (cell: string): boolean =>
    isFraction(column.mark === 'comma' ? cell.replaceAll('.', '').replace(',', '.') : cell);
  return head.some(({ values }) => isFraction(values[0])) || beside.some(hasFraction);
}

/** What the values are, where `--values` does not say. Anything short of proof comes with a warning. */
function guessKind(evidence: Evidence, { warn, slot }: ReadOptions): ValueKind {
  const { table, column, head, spacing, timeName } = evidence;
  const timed = timeName !== null;
  const movement = new Movement(head);
  const warning = (kind: ValueKind): void =>
    warn(
      'rising-counts',
      `the values keep rising or falling, but were read as ${kind}; for a cumulative counter, oldest first, give --values counter`,
    );
  if (column.measure.perSecond) {
    if (movement.oneWay) warning('rates');
    return 'rates';
  }
  const small = head.every(({ values }) => !(values[0] > LARGEST_PACKET) && !isFraction(values[0]));
  if (timed && PACKET_SIZE.test(column.name) && small) return 'packet-times';

  const named = COUNTER_NAME.test(column.name) && movement.rises >= 3 * (movement.falls + movement.collapses);
  if (named || (timed && movement.likeCounter)) {
    warn(
      'read-as-counter',
      'the values keep rising, and were read as a cumulative counter; --values counts undoes that',
    );
    return 'counter';
  }
  if (movement.neverFell && movement.rises >= 16) throw risingError(column.name);
  if (movement.oneWay || (movement.neverFell && movement.rises >= (head.length > 4 ? 3 : 2))) warning('counts');

  if (spacing && !spacing.even) {
    if (!small || column.measure.unit === 'packets' || slot === undefined) {
      throw new InputError(
        'the rows are not evenly spaced in time; give --values packet-times and a --slot if each is a packet, ' +
          'a column named "duration" if each is a flow, or else --values counts, rates or counter',
      );
    }
    warn(
      'read-as-packets',
      'the times are uneven, so each row was read as a packet and its size; --values says otherwise',
    );
    return 'packet-times';
  }
  if (!spacing) return 'counts';
  const kind = table.likely ?? (likeGrafana(evidence) ? 'rates' : 'counts');
  const whole = !head.some(({ values }) => isFraction(values[0]));
  const couldBeRates = spacing.stepMs > 1000 || (spacing.stepMs < 1000 && !whole);
  const couldBePackets = small && (slot ?? 0) > 1.5 * spacing.stepMs;
  if (kind === 'rates') {
    warn(
      'assumed-rates',
      'the values were read as rates a second; --unit, such as bit/s, or --values counts settles that',
    );
  } else if (!column.described && (couldBeRates || couldBePackets)) {
    warn('assumed-counts', 'the values were read as counts a row; --values counts, rates or packet-times settles that');
  }
  return kind;
}

export function findKind(evidence: Evidence, options: ReadOptions): ValueKind {
  const { table, column, head, spacing } = evidence;
  const stated = options.values ?? table.kind;
  const stepMs = spacing?.stepMs ?? options.slot ?? 1000;
  const mayWrap = stated ? stated.startsWith('counter') : spacing !== null || COUNTER_NAME.test(column.name);
  if (!mayWrap || !isWrapping(column, head, stepMs)) return stated ?? guessKind(evidence, options);
  if (stated !== 'counter32') {
    options.warn(
      'read-as-counter',
      `the values were read as a 32-bit counter that wraps, which cannot show more than ${wrapRate(column, stepMs)}; ` +
        '--values counts undoes that',
    );
  }
  return 'counter32';
}
