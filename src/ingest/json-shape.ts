/** What JSON text holds, found without parsing it: parsed, `[{},{},…]` takes forty times the room of its text. */

const [QUOTE, BACKSLASH, COMMA, COLON, LEFT_BRACKET, RIGHT_BRACKET, LEFT_BRACE, RIGHT_BRACE] = Buffer.from('"\\,:[]{}');

/** The place of the quote that closes the string which opens at `at`. */
function endOfString(json: Buffer, at: number): number {
  for (at++; at < json.length && json[at] !== QUOTE; at++) if (json[at] === BACKSLASH) at++;
  return at;
}

/** Whether the text has more than `most` objects, lists and strings, keys included. */
export function hasMoreParts(json: Buffer, most: number): boolean {
  for (let at = 0, parts = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfString(json, at);
    else if (byte !== LEFT_BRACE && byte !== LEFT_BRACKET) continue;
    if (++parts > most) return true;
  }
  return false;
}

export function isBlank(text: Buffer): boolean {
  return text.every((byte) => byte <= 0x20);
}

/**
 * Where the text is one list, its items; where it is one object, that; and otherwise undefined. It stops at one item more
 * than `most`. Only the nesting is checked, so an item may prove not to be JSON.
 */
export function topLevelValues(json: Buffer, most: number): Buffer[] | undefined {
  const first = json.findIndex((byte) => byte > 0x20);
  const isList = json[first] === LEFT_BRACKET;
  if (!isList && json[first] !== LEFT_BRACE) return undefined;
  const items: Buffer[] = [];
  for (let at = first, from = first + 1, depth = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfString(json, at);
    else if (byte === LEFT_BRACE || byte === LEFT_BRACKET) depth++;
    else if (byte === COMMA && isList && depth === 1) {
      if (items.push(json.subarray(from, at)) > most) return items;
      from = at + 1;
    } else if ((byte === RIGHT_BRACE || byte === RIGHT_BRACKET) && --depth === 0) {
      if (!isBlank(json.subarray(at + 1))) return undefined;
      if (!isList) return [json.subarray(first, at + 1)];
      if (byte !== RIGHT_BRACKET) return undefined;
      const last = json.subarray(from, at);
      return items.length === 0 && isBlank(last) ? [] : [...items, last];
    }
  }
  return undefined;
}

/**
 * How many values the text holds, give or take its empty lists and objects; how deep they nest, counted to just past
 * `deepest`; and the most keys in one object.
 */
export function sizeOfJson(json: Buffer, deepest: number): { values: number; depth: number; keys: number } {
  const size = { values: 1, depth: 0, keys: 0 };
  const open: number[] = [];
  for (let at = 0; at < json.length && size.depth <= deepest; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfString(json, at);
    else if (byte === COMMA) size.values++;
    else if (byte === COLON && open.length > 0) size.keys = Math.max(size.keys, ++open[open.length - 1]);
    else if (byte === RIGHT_BRACE || byte === RIGHT_BRACKET) open.pop();
    else if (byte === LEFT_BRACE || byte === LEFT_BRACKET) {
      size.values++;
      size.depth = Math.max(size.depth, open.push(0));
    }
  }
  return size;
}
