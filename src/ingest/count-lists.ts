/** Most of a slot record is lists of whole numbers, which are read faster from its bytes than by JSON.parse. */
import { endOfString } from './json-shape.js';

const [QUOTE, COMMA, ZERO, OPEN, CLOSE] = Buffer.from('",0[]');
/** Any whole number of this many digits is exact in a double. */
const MOST_DIGITS = 15;
const MOST_BYTES = 1 << 16;
const scratch = new Float64Array(MOST_BYTES / 2);

export interface CountLists {
  lists: Float64Array[];
  /** The JSON, with `[N]` in place of list number N. */
  rest: string;
}

/** Room for counts, all of which the caller must write. Node's pool makes it several times cheaper than a new array. */
export function unfilledCounts(slots: number): Float64Array {
  const { buffer, byteOffset } = Buffer.allocUnsafe(8 * slots);
  return new Float64Array(buffer, byteOffset, slots);
}

/** Adds the list that opens at `open` to `lists`, and gives where it closes; -1 unless it is whole numbers and commas. */
function readList(json: Buffer, open: number, lists: Float64Array[]): number {
  let at = open;
  let slots = 0;
  do {
    const first = ++at;
    let count = 0;
    for (let digit = json[at] - ZERO; digit >= 0 && digit <= 9; digit = json[++at] - ZERO) count = 10 * count + digit;
    const digits = at - first;
    if (digits === 0 || digits > MOST_DIGITS || (digits > 1 && json[first] === ZERO)) return -1;
    scratch[slots++] = count;
  } while (json[at] === COMMA);
  if (json[at] !== CLOSE) return -1;
  const list = unfilledCounts(slots);
  for (let slot = 0; slot < slots; slot++) list[slot] = scratch[slot];
  lists.push(list);
  return at;
}

/** Undefined where the JSON is long, or has a list of any other kind. */
export function takeCountLists(json: Buffer): CountLists | undefined {
  if (json.length > MOST_BYTES) return undefined;
  const lists: Float64Array[] = [];
  let rest = '';
  let from = 0;
  for (let at = 0; at < json.length; at++) {
    if (json[at] === QUOTE) at = endOfString(json, at);
    else if (json[at] === OPEN) {
      rest += `${json.toString('utf8', from, at)}[${lists.length}]`;
      at = readList(json, at, lists);
      if (at < 0) return undefined;
      from = at + 1;
    }
  }
  return { lists, rest: rest + json.toString('utf8', from) };
}
