/** The link key `classes`, as the configuration, a flag and a record's `port` all write it. */
import { MOST_CLASSES } from '../forecast/classes/columns.js';
import type { ClassRule } from '../forecast/classes/rule.js';
import { at, InputError, quoted } from '../units/input-error.js';
import { parseDelay, parseRate, parseSize, rateText, sizeText } from '../units/quantity.js';

const LONGEST_NAME = 64;

export function checkClassName(name: unknown): string {
  if (typeof name === 'string' && name !== '' && name.length <= LONGEST_NAME && !/[\p{Cc}\p{Cs}\uFFFD]/u.test(name))
    return name;
  throw new InputError(`a class takes a name of 1 to ${LONGEST_NAME} printable characters, not ${quoted(name)}`);
}

function numberThat(must: string, holds: (value: number) => boolean): (text: string) => number {
  return (text) => {
    if (text.trim() !== '' && holds(Number(text))) return Number(text);
    throw new InputError(`${quoted(text)} is not ${must}`);
  };
}

const PARSERS: { [Key in keyof ClassRule]-?: (text: string) => ClassRule[Key] } = {
  name: checkClassName,
  priority: numberThat('a whole number', Number.isSafeInteger),
  weight: numberThat('a weight from 1e-6 to 1e15', (value) => value >= 1e-6 && value <= 1e15),
  assured: parseRate,
  ceiling: parseRate,
  buffer: parseSize,
  target: numberThat('between 0 and 1', (value) => value > 0 && value < 1),
  maxDelay: parseDelay,
};

function readRule(value: unknown): ClassRule {
  if (typeof value !== 'object' || value === null) throw new InputError(`${quoted(value)} is not an object`);
  const entries = Object.entries(value as Record<string, unknown>)
    .filter(([, text]) => text !== null && text !== undefined)
    .map(([key, text]): [string, unknown] => {
      if (!Object.hasOwn(PARSERS, key))
        throw new InputError(`unknown key ${quoted(key)}; the keys are ${Object.keys(PARSERS).join(', ')}`);
      const parse = PARSERS[key as keyof ClassRule];
      return [key, at(key, () => parse(typeof text === 'string' ? text.slice(0, 100) : quoted(text)))];
    });
  const rule: Partial<ClassRule> = Object.fromEntries(entries);
  return { ...rule, name: checkClassName(rule.name) };
}

export function readClassRules(value: unknown): ClassRule[] {
  if (!Array.isArray(value)) throw new InputError('expected a list, such as [{name: voice, priority: 0}]');
  if (value.length > MOST_CLASSES)
    throw new InputError(`there are ${value.length} classes; the limit is ${MOST_CLASSES}`);
  const rules = value.map((each, index) => at(`class ${index + 1}`, () => readRule(each)));
  const twice = rules.find(({ name }, index) => rules.findIndex((rule) => rule.name === name) < index);
  if (twice) throw new InputError(`the class ${quoted(twice.name)} is named twice`);
  return rules;
}

export function formatClassRules(rules: ClassRule[]): object[] {
  return rules.map(({ assured, ceiling, buffer, maxDelay, ...plain }) => ({
    ...plain,
    assured: assured && rateText(assured),
    ceiling: ceiling && rateText(ceiling),
    buffer: buffer && sizeText(buffer),
    maxDelay: maxDelay && `${maxDelay}ms`,
  }));
}
