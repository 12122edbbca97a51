/** A class of a hierarchical token bucket. Rates are bytes a second. */
export interface HtbClass {
  id: string;
  parent?: string;
  rate: number;
  ceil: number;
  overhead: number;
}

const PREFIXES = ['', 'K', 'M', 'G', 'T'];

function rateAfter(word: string, line: string): number {
  const [, digits, prefix] = new RegExp(` ${word} ([\\d.]+)([KMGT]?)bit`).exec(line) ?? [];
  return (Number(digits) * 1000 ** PREFIXES.indexOf(prefix)) / 8;
}

/** The classes of the htb with this handle, in the text of `tc class show`. It prints rates to four digits or more. */
export function parseHtbClasses(text: string, handle: string): HtbClass[] {
  return [...text.matchAll(/^class htb (\S+) (?:root|parent (\S+)).*/gm)]
    .filter(([, id]) => id.startsWith(handle))
    .map(([line, id, parent]) => ({
      id,
      parent,
      rate: rateAfter('rate', line),
      ceil: rateAfter('ceil', line),
      overhead: Number(/ overhead (\d+)/.exec(line)?.[1] ?? 0),
    }));
}

/** The classes that hold queues. */
export function leavesOf(classes: HtbClass[]): HtbClass[] {
  const parents = new Set(classes.map(({ parent }) => parent));
  return classes.filter(({ id }) => !parents.has(id));
}

/**
 * The most that all classes can send together. A leaf has its own rate whatever its parent's is, and borrows up to its
 * ceiling from what its ancestors have. A class at the top has nobody to borrow from.
 */
export function htbRate(classes: HtbClass[]): number {
  const childrenOf = new Map<string | undefined, HtbClass[]>();
  for (const each of classes) {
    if (!childrenOf.has(each.parent)) childrenOf.set(each.parent, []);
    childrenOf.get(each.parent)?.push(each);
  }
  /** What the classes under `parent` send with no loan from above, and with any loan. */
  const under = (parent?: string): { alone: number; lent: number } => {
    const total = { alone: 0, lent: 0 };
    for (const { id, rate, ceil } of childrenOf.get(parent) ?? []) {
      const below = childrenOf.has(id) ? under(id) : { alone: 0, lent: Infinity };
      const upTo = (limit: number): number => Math.max(below.alone, Math.min(limit, ceil, below.lent));
      total.alone += upTo(rate);
      total.lent += upTo(ceil);
    }
    return total;
  };
  return under().alone;
}
