import { messageOf } from '../../units/input-error.js';
import { checkLinkName } from '../read-record.js';
import type { Source } from './presets.js';
import { pick, UnreadableMessage, type Row } from './row.js';

export type Direction = 'rx' | 'tx';
export const DIRECTIONS: Direction[] = ['rx', 'tx'];

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

/** Ports of one device that share a name are told apart by their ifIndex. */
export const twinName = (name: string, index: string): string => `${name}@${index}`;

/** Fills in the source's template. `port` stands for `{interface}`. */
export function linkName(source: Source, row: Row, port: string | undefined, direction: Direction): string {
  const { link, names, fields } = source;
  const filled = link.replace(/\{([^{}]+)\}/g, (_, name: string) => {
    const value = name === 'interface' ? port : textOf(pick(row, name === 'device' ? fields.device : [name]));
    if (value !== undefined) return value;
    throw new UnreadableMessage(
      'link',
      `nothing gives the {${name}} of the link's name; set the source's link or fields`,
    );
  });
  try {
    return checkLinkName(`${Object.hasOwn(names, filled) ? names[filled] : filled}/${direction}`);
  } catch (error) {
    throw new UnreadableMessage('link', messageOf(error));
  }
}
