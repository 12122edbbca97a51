import { quoted } from '../../units/input-error.js';
import { metricRow, type Row, UnreadableMessage } from './row.js';

const MEASUREMENT = /(?:[^\\, ]|\\.)+/y;
const TAG = /,((?:[^\\,= ]|\\.)+)=((?:[^\\, ]|\\.)+)/y;
const FIELD = /[ ,]((?:[^\\,= ]|\\.)+)=(?:"((?:[^\\"]|\\.)*)"|([^", ]+))/y;
const TIMESTAMP = /(?: (-?\d+))?$/y;

const unescaped = (text: string): string => (text.includes('\\') ? text.replace(/\\([,= "\\])/g, '$1') : text);

/** One line of InfluxDB's line protocol. Numbers stay text, so that none loses a digit. */
export function splitLine(line: string): { tags: [string, string][]; fields: [string, string][]; timestamp?: string } {
  let at = 0;
  const next = (pattern: RegExp): (string | undefined)[] | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(line);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const pairs = (pattern: RegExp): [string, string][] => {
    const found: [string, string][] = [];
    for (let match = next(pattern); match; match = next(pattern)) {
      const [, name = '', text, bare = ''] = match;
      found.push([unescaped(name), text === undefined ? bare.replace(/(?<=\d)[iu]$/, '') : unescaped(text)]);
    }
    return found;
  };

  const tags = next(MEASUREMENT) && pairs(TAG);
  const fields = line[at] === ' ' ? pairs(FIELD) : [];
  const end = next(TIMESTAMP);
  if (!tags || fields.length === 0 || !end) {
    throw new UnreadableMessage(
      'syntax',
      `not line protocol from column ${at + 1}: ${quoted(line.slice(at, at + 80))}`,
    );
  }
  return { tags, fields, timestamp: end[1] };
}

export function readLine(line: string): Row {
  const { tags, fields, timestamp } = splitLine(line);
  return metricRow(tags, fields, timestamp);
}
