import { InputError, quoted } from '../../units/input-error.js';
import { type Measure, readMeasure } from './measure.js';

export type Mark = 'point' | 'comma';

/** No number or time is longer, and so no pattern is tried on a longer cell. */
export const LONGEST_CELL = 80;
const MISSING = /^([+-]?nan|null|undefined|none|#?n\/?a|u|no data|-{0,2}|–)$/i;
/** What a spreadsheet writes where a formula failed, in any of its languages. */
const FORMULA_ERROR = /^(#[¡¿]?[\p{Lu}/0]{3,12}[!?]|#N[VB]|#N\/[DB]|Err:\d{3})$/u;
const NUMBER = /^([+-]?[.,]?\d(?:[\d.,]|[ '’]\d{3})*(?:e[+-]?\d+)?) ?(\D*)$/i;
const WRITTEN: Record<Mark, RegExp> = {
  point: /^[+-]?(\d*|[1-9]\d{0,2}((,\d\d)*,\d{3}|([, '’]\d{3})+))(\.\d*)?(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};

export function isMissing(cell: string): boolean {
  return MISSING.test(cell) || isFormulaError(cell);
}

export function isFormulaError(cell: string): boolean {
  return FORMULA_ERROR.test(cell);
}

/** A cell's digits and the unit after them; null if it is no number. Full-width digits and odd spaces become plain. */
export function splitNumber(cell: string): { digits: string; measure: Measure | null } | null {
  const match = cell.length > LONGEST_CELL ? null : NUMBER.exec(cell.normalize('NFKC').replace('−', '-'));
  if (!match) return null;
  const [, digits, suffix] = match;
  const measure = readMeasure(suffix);
  const readable = WRITTEN.point.test(digits) || WRITTEN.comma.test(digits);
  return readable && (measure || suffix === '' || suffix === '%') ? { digits, measure } : null;
}

/** The marks under which `digits` is a number: both for `1,234` and `1.234`. */
function marksOf(digits: string): Mark[] {
  return (['point', 'comma'] as const).filter((mark) => WRITTEN[mark].test(digits));
}

/** The decimal mark that some cell proves. */
export function provenMark(cells: string[]): Mark | undefined {
  return cells.map((cell) => marksOf(splitNumber(cell)?.digits ?? '')).find((marks) => marks.length === 1)?.[0];
}

/**
 * The likely mark of one column in which none is proved, as when every cell is like `1.234`; undefined if neither is.
 * `warning` is a cell to warn of. `whole` says that the column counts single packets or bytes.
 */
export function likelyMark(
  cells: string[],
  delimiter: string | undefined,
  whole: boolean,
): { mark?: Mark; warning?: string } {
  const numbers = cells.flatMap((cell) => splitNumber(cell)?.digits ?? []);
  const doubtful = numbers.filter((digits) => /[.,]/.test(digits));
  if (doubtful.length === 0) return { mark: delimiter === ',' ? 'point' : undefined };
  const [warning] = doubtful;
  const dotted = warning.includes('.');
  const thousands = dotted ? 'comma' : 'point';
  const mixed = numbers.some((digits) => /^[1-9]\d*$/.test(digits));
  // Decimals are padded with zeros in every cell or in none, so 984 beside 1,150 shows thousands.
  if (mixed && doubtful.some((digits) => digits.endsWith('0'))) return { mark: thousands };
  if (delimiter === ',') return { mark: 'point', warning };
  // Semicolons go with decimal commas, and so with dots between thousands.
  if (whole && dotted === (delimiter === ';')) return { mark: thousands, warning };
  const small = numbers.every((digits) => !/^\d{4}/.test(digits));
  return dotted && delimiter !== ';' && !(mixed && small && doubtful.length >= 5) ? { mark: 'point', warning } : {};
}

/** Reads digits under one decimal mark. Without `known`, the first cell that proves a mark sets it. */
export function digitsReader(known: Mark | undefined): (digits: string) => number | bigint {
  let mark = known;
  return (digits) => {
    const marks = marksOf(digits);
    if (marks.length === 1) mark ??= marks[0];
    if (mark === undefined && /[.,]/.test(digits)) {
      throw new InputError(
        `${quoted(digits)} may hold decimals or thousands; name the decimal mark with --decimal point or --decimal comma`,
      );
    }
    if (mark && !marks.includes(mark)) throw new InputError(`${quoted(digits)} is not written with a decimal ${mark}`);
    const plain = digits.replace(mark === 'comma' ? /[. '’]/g : /[, '’]/g, '').replace(',', '.');
    return /^\d{16,}$/.test(plain) ? BigInt(plain) : Number(plain);
  };
}
