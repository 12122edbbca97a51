import { InputError, quoted } from '../../units/input-error.js';
import { NAMED_COLUMNS, NAMED_FIELDS, type ReadFlags } from './source.js';

const MOST_LISTED = 20;

/** The names at `places` for a message; those with no name go by their number from 1. */
export function listNames(names: string[], places = [...names.keys()]): string {
  const listed = places.slice(0, MOST_LISTED).map((at) => (names[at] === '' ? at + 1 : quoted(names[at])));
  return listed.join(', ') + (places.length > MOST_LISTED ? ', …' : '');
}

const plain = (name: string): string => name.normalize('NFKC').trim().toLowerCase();

/** Finds what `--column` means among `names`: a whole name, a number from 1, or words or a part of just one name. Else -1. */
export function findName(names: string[], wanted: string): number {
  const where = (test: (name: string) => boolean): number[] => names.flatMap((name, at) => (test(name) ? [at] : []));
  const exact = where((name) => name === wanted);
  const whole = exact.length > 0 ? exact : where((name) => plain(name) === plain(wanted));
  if (whole.length === 0 && /^[1-9]\d*$/.test(wanted)) return Number(wanted) <= names.length ? Number(wanted) - 1 : -1;
  if (whole.length > 0) return whole.length === 1 ? whole[0] : -1;
  const parts = where((name) => plain(name).includes(plain(wanted)));
  const hasWords = (name: string): boolean =>
    plain(wanted)
      .split(' ')
      .every((word) => plain(name).split(' ').includes(word));
  const found = parts.length === 1 ? parts : where(hasWords);
  return found.length === 1 ? found[0] : -1;
}

/** The places of the names that hold all of an interface's name: `eth1` is in `eth1 rx`, but not in `eth10` or `eth1.5`. */
export function findSeries(names: string[], series: string): number[] {
  const holds = (name: string, label: string, before: RegExp, after: RegExp): boolean => {
    const [text, part] = [plain(name), plain(label)];
    for (let at = text.indexOf(part); at >= 0 && part !== ''; at = text.indexOf(part, at + 1)) {
      if (!before.test(text.charAt(at - 1)) && !after.test(text.slice(at + part.length))) return true;
    }
    return false;
  };
  const between = (before: RegExp, after: RegExp): number[] =>
    [...names.keys()].filter((at) => series.split(',').every((label) => holds(names[at], label, before, after)));
  const strict = between(/[\p{L}\d.-]/u, /^([\p{L}\d-]|[./:]\d)/u);
  return strict.length > 0 ? strict : between(/[\p{L}\d]/u, /^([\p{L}\d]|[./]\d)/u);
}

/** For when `flag` is absent, or does not pick one of `names`. `what` is their kind, in the plural. */
export function choiceError(what: string, names: string[], wanted: string | undefined, flag = '--column'): InputError {
  const cause =
    wanted === undefined ? `there are ${names.length} ${what}` : `${quoted(wanted)} is not just one of the ${what}`;
  return new InputError(`${cause}; choose with ${flag}, by name or number: ${listNames(names)}`);
}

export interface NamedColumn {
  index: number;
  field: (typeof NAMED_FIELDS)[number];
}

/** The places of the names that `--drops` and its like give. */
export function findNamed(what: string, names: string[], flags: ReadFlags): NamedColumn[] {
  const named: NamedColumn[] = [];
  for (const field of NAMED_FIELDS) {
    const [wanted, flag] = [flags[field], NAMED_COLUMNS[field]];
    if (wanted === undefined) continue;
    const index = findName(names, wanted);
    if (index < 0) throw choiceError(what, names, wanted, flag);
    const same = named.find((each) => each.index === index);
    if (same) throw new InputError(`${NAMED_COLUMNS[same.field]} and ${flag} both name ${listNames(names, [index])}`);
    named.push({ index, field });
  }
  return named;
}
