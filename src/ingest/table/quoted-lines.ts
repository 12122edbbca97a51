import type { Lines } from '../text.js';

/** A quote that stays open for more lines than this, or across a longer one, is damage. */
const OPEN_QUOTE = { lines: 100, lineLength: 65_536 };

/** Whether the line ends inside a quoted cell, given whether it began in one. Null if that cell does not end as a cell does. */
function endsOpen(text: string, began: boolean): boolean | null {
  let open = began;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) {
    if (!open) open = /(^|[,;\t|]) ?$/.test(text.slice(Math.max(0, at - 2), at));
    else if (text[at + 1] === '"') at++;
    else if (/^ ?([,;\t|]|$)/.test(text.slice(at + 1, at + 3))) open = false;
    else return null;
  }
  return open;
}

/**
 * Joins the lines of a quoted cell that holds line breaks (RFC 4180). Empty lines stand in for those that were joined,
 * so that the others keep their numbers. Lines whose quote never closes are passed on as they are.
 */
export async function* joinQuotedLines(batches: AsyncIterable<Lines>): AsyncGenerator<Lines> {
  let held: string[] = [];
  let next = 1;
  for await (const batch of batches) {
    const texts: string[] = [];
    for (const text of batch.texts) {
      const open = held.length === 0 && text.startsWith('#') ? false : endsOpen(text, held.length > 0);
      if (!open && held.length === 0) texts.push(text);
      else if (held.push(text) > OPEN_QUOTE.lines || text.length > OPEN_QUOTE.lineLength || !open) {
        texts.push(...(open === false ? [held.join(' '), ...Array<string>(held.length - 1).fill('')] : held));
        held = [];
      }
    }
    if (texts.length > 0) yield { first: next, texts };
    next += texts.length;
  }
  if (held.length > 0) yield { first: next, texts: held };
}
