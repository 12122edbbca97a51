import { z } from 'zod';
import { InputError, quoted } from '../../units/input-error.js';
import { measureOfName } from '../table/name-measure.js';
import { isClock, isTimeName } from '../table/time-cells.js';
import type { ExportFormat, NamedSeries, Point, PointLayout } from './format.js';
import { cell, listOf } from './json-cell.js';

const PLAINTEXT = /^([^\s,"#][^\s,"]*) +([^\s]+) +(\d{9,10})(?:\.\d+)?$/i;
const CSV = /^(?:"(.+)"|([^",]+)),(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d),([^,]*)$/i;
const RENDERED = listOf(z.object({ target: z.string(), datapoints: listOf(z.tuple([cell, cell])) }));

/** What a target's functions have made of a counter. A difference stands at the time of its later poll. */
function hintsOf(target: string): Omit<NamedSeries, 'name' | 'points'> {
  const rates = /\bperSecond\(|\bscaleToSeconds\(.*, ?1(\.0)?\)/.test(target);
  if (!rates && !/derivative\(/i.test(target)) return {};
  const bits = /\bscale\(.*, ?8(\.0)?\)/.test(target) && measureOfName(target).unit === 'bytes';
  return {
    kind: rates ? 'rates' : 'counts',
    timesEndSlots: true,
    statedUnit: bits ? 'bits' : undefined,
    computed: /\bmoving[A-Z]/.test(target),
  };
}

const isTarget = (text: string): boolean => /[a-z]/i.test(text) && /[.;(]/.test(text);

function pointOf(line: string): Point | null {
  if (line.length > 2000) return null;
  const text = line.trim().replace(/ ?,(?: *)(?=[^,]*(,[^,]*)?$)/g, ',');
  const [, path, value, time] = PLAINTEXT.exec(text) ?? [];
  if (path && isTarget(path)) return [path, time, value];
  const [, inQuotes, bare, date, amount] = (CSV.exec(text) ?? []) as (string | undefined)[];
  const target = inQuotes?.replaceAll('""', '"') ?? bare;
  return target && isTarget(target) ? [target, date ?? '', amount ?? ''] : null;
}

/** The lines that Carbon takes, of path, value and time, or the render API's CSV, of target, time and value. */
function readPoints(head: string[]): PointLayout | null {
  const isData = (text: string): boolean => /\d{4}/.test(text) && !text.startsWith('#');
  const first = head.slice(0, 5).findIndex(pointOf);
  const opening = head.slice(Math.max(first, 0), 20).filter(isData);
  // A title may stand above the points, but a header names columns.
  const isHeader = (text: string): boolean => !text.startsWith('#') && text.split(/[\s,]+/).some(isTimeName);
  if (first < 0 || head.slice(0, first).some(isHeader) || !opening.every(pointOf)) return null;
  let began = false;
  // The same three columns may have the time before a large counter.
  const own = opening.flatMap((text) => [pointOf(text) ?? []]).filter(([name], _, all) => name === all[0][0]);
  if (isClock(own.map((point) => point[2] ?? '')) && !isClock(own.map((point) => point[1] ?? ''))) return null;
  const read = (text: string): Point[] => {
    const point = pointOf(text);
    began ||= point !== null;
    if (!point && began && isData(text)) throw new InputError(`${quoted(text)} is not one of Graphite's points`);
    return point ? [point] : [];
  };
  return { read, hintsOf };
}

function readJson(document: unknown): NamedSeries[] | null {
  const targets = RENDERED.safeParse(document).data;
  if (!targets?.length) return null;
  return targets.map(({ target, datapoints }) => ({
    name: target,
    points: datapoints.map(([value, time]) => [time, value]),
    ...hintsOf(target.slice(0, 1000)),
  }));
}

export const graphite: ExportFormat = { description: "Graphite's points", readPoints, readJson };
