import { matchesGlob } from '../config/link-rules.js';
import type { Config } from '../config/schema.js';
import { byDirection } from './directions.js';

/** A group with the names of its links, and the patterns that match none. */
export interface Membership {
  name: string;
  members: string[];
  unmatched: string[];
}

/** Traffic in and traffic out never share a queue, so a group that has both is two: NAME/rx and NAME/tx. */
export function membershipsOf(groups: Config['groups'], links: string[]): Membership[] {
  return groups.flatMap(({ name, members: patterns }) => {
    const members = links.filter((link) => patterns.some((pattern) => matchesGlob(pattern, link))).sort();
    const unmatched = patterns.filter((pattern) => !members.some((link) => matchesGlob(pattern, link)));
    const ports = members.map(byDirection);
    const twoWay =
      ports.every(({ direction }) => direction) && new Set(ports.map(({ port }) => port)).size < ports.length;
    if (!twoWay) return { name, members, unmatched };
    return (['rx', 'tx'] as const).map((way) => ({
      name: `${name}/${way}`,
      members: members.filter((_, at) => ports[at].direction === way),
      unmatched,
    }));
  });
}
