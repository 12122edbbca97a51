/** Builds selectors. Users' text enters a query only through here, as a label's name or a quoted value. */
import { InputError, quoted } from '../../units/input-error.js';

const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`]*`/.source;
/** From Prometheus 3, a label's name may be any string, in quotes. */
const MATCHER = String.raw`\s*([a-zA-Z_]\w*|${STRING})\s*(=~|!~|!=|=)\s*(${STRING})\s*(?:,\s*|$)`;
const PLAIN_NAME = /^[a-zA-Z_]\w*$/;

/** The matchers of a selector such as `job="snmp", ifName=~"Te.*"`, with or without its braces. */
export function parseSelector(text: string): string[] {
  const list = text
    .trim()
    .replace(/^\{(.*)\}$/s, '$1')
    .trim();
  const pattern = new RegExp(MATCHER, 'y');
  const matchers: string[] = [];
  while (pattern.lastIndex < list.length) {
    const rest = list.slice(pattern.lastIndex);
    const match = pattern.exec(list);
    if (!match) throw new InputError(`${quoted(rest)} is not a label matcher; write it like job="snmp",ifName=~"Te.*"`);
    if (/^\W?__name__\W?$/.test(match[1]))
      throw new InputError('a selector chooses interfaces by their labels, not by __name__');
    matchers.push(match.slice(1).join(''));
  }
  return matchers;
}

/** Every escape that JSON writes means the same in PromQL. */
export function equals(label: string, value: string): string {
  return `${PLAIN_NAME.test(label) ? label : JSON.stringify(label)}=${JSON.stringify(value)}`;
}

export function selectorOf(metrics: string[], matchers: string[]): string {
  return `{${[`__name__=~"${metrics.join('|')}"`, ...matchers].join(',')}}`;
}
