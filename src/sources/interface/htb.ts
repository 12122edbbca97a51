/** A class of a hierarchical token bucket. Rates are bytes a second. */
export interface HtbClass {
  id: string;
  parent?: string;
  rate: number;
  ceil: number;
  overhead: number;
  /** Of a leaf: its rank among those that borrow, and its share among equals. */
  prio: number;
  quantum: number;
}

const PREFIXES = ['', 'K', 'M', 'G', 'T'];

function rateAfter(word: string, line: string): number {
  const [, digits, prefix] = new RegExp(` ${word} ([\\d.]+)([KMGT]?)bit`).exec(line) ?? [];
  return (Number(digits) * 1000 ** PREFIXES.indexOf(prefix)) / 8;
}

function numberAfter(word: string, line: string): number | undefined {
  const digits = new RegExp(` ${word} (\\d+)`).exec(line)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** The classes of the htb with this handle, in the text of `tc -d class show`. It prints rates to four digits or more. */
export function parseHtbClasses(text: string, handle: string): HtbClass[] {
  return [...text.matchAll(/^class htb (\S+) (?:root|parent (\S+)).*/gm)]
    .filter(([, id]) => id.startsWith(handle))
    .map(([line, id, parent]) => ({
      id,
      parent,
      rate: rateAfter('rate', line),
      ceil: rateAfter('ceil', line),
      overhead: numberAfter('overhead', line) ?? 0,
      prio: numberAfter('prio', line) ?? 0,
      quantum: numberAfter('quantum', line) ?? 1,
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

/** The most that a leaf can send: its own rate, or what it can borrow on the way up. */
export function ceilingOf(leaf: HtbClass, classes: HtbClass[]): number {
  const parent = classes.find(({ id }) => id === leaf.parent);
  return Math.max(leaf.rate, Math.min(leaf.ceil, parent ? ceilingOf(parent, classes) : 0));
}
