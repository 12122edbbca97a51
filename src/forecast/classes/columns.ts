/** Each counter of a class is one more column of its link, named `FIELD@CLASS`, and is ordered and stored like the rest. */

export const CLASS_FIELDS = ['packets', 'bytes', 'drops', 'backlog', 'peakBacklog'] as const;

/** A port's classes are replayed together, at a cost that grows with their number. */
export const MOST_CLASSES = 32;

export type ClassField = (typeof CLASS_FIELDS)[number];
export type ClassColumn = `${ClassField}@${string}`;
export type ClassColumns<Values = Float64Array> = Partial<Record<ClassColumn, Values>>;

/** One queue's counters, as a record has them for a whole port. */
export type ClassCounters<Values = Float64Array> = Partial<Record<ClassField, Values>>;

const CLASS_COLUMN = new RegExp(`^(?:${CLASS_FIELDS.join('|')})@.`, 's');

export function isClassColumn(name: string): name is ClassColumn {
  return name.includes('@') && CLASS_COLUMN.test(name);
}

export function classColumnsOf<Values>(values: ClassColumns<Values>): ClassColumn[] {
  return Object.keys(values).filter((name): name is ClassColumn => isClassColumn(name) && values[name] !== undefined);
}

/** The columns among `values`, by class, in the order of the classes' names. */
export function byClass<Values>(values: ClassColumns<Values>): Map<string, ClassCounters<Values>> {
  const classes = new Map<string, ClassCounters<Values>>();
  for (const column of classColumnsOf(values)) {
    const at = column.indexOf('@');
    const name = column.slice(at + 1);
    classes.set(name, { ...classes.get(name), [column.slice(0, at)]: values[column] });
  }
  return new Map([...classes].sort(([one], [other]) => (one < other ? -1 : 1)));
}

export function asColumns(classes: Iterable<[string, ClassCounters]>): ClassColumns {
  const columns: ClassColumns = {};
  for (const [name, counters] of classes)
    for (const field of CLASS_FIELDS) if (counters[field]) columns[`${field}@${name}`] = counters[field];
  return columns;
}
