import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InputError } from '../units/input-error.js';
import { RECORD_LIMITS } from './slot-record.js';

/** Consecutive lines without their ends; `first` is the number of the first, from 1. */
export interface Lines {
  first: number;
  texts: string[];
}

const LEGACY = 'windows-1252';
const LONGEST_LINE = RECORD_LIMITS.bytes;
/** What is made of a small batch dies young, which is cheap for the garbage collector. */
const BATCH = 1000;
/** Two carriage returns come of writing Windows line ends through a Windows text stream. */
const LINE_END = /\r{0,2}\n|\r/g;

/** A wide encoding shows in the first four bytes: by its byte-order mark, or by the zeros beside ASCII. */
function wideEncoding([first, second, third, fourth]: Buffer): 'utf-16' | 'utf-32' | null {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) return 'utf-32';
  return first === 0 || second === 0 || first + second === 0xff + 0xfe ? 'utf-16' : null;
}

/** Text with `\n` line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  return iconv.decode(bytes, wideEncoding(bytes) ?? (isUtf8(bytes) ? 'utf8' : LEGACY)).replace(LINE_END, '\n');
}

/** Decodes UTF-8 until a chunk proves that the text is not. */
function narrowDecoder(): (chunk: Buffer) => string {
  const utf8 = new TextDecoder('utf-8', { fatal: true });
  let legacy = false;
  return (chunk) => {
    try {
      if (!legacy) return utf8.decode(chunk, { stream: true });
    } catch {
      legacy = true;
    }
    return iconv.decode(chunk, LEGACY);
  };
}

/** {@link decodeText} for a stream, whose first bytes are `opening`. */
export async function* decodeChunks(chunks: AsyncIterable<Buffer>, opening: Buffer): AsyncGenerator<string> {
  const encoding = wideEncoding(opening);
  const wide = encoding && iconv.getDecoder(encoding);
  const decode = wide ? (chunk: Buffer): string => wide.write(chunk) : narrowDecoder();
  let held = '';
  for await (const chunk of chunks) {
    const text = held + decode(chunk);
    // The next chunk may hold the rest of this line end.
    held = /\r*$/.exec(text.slice(-2))?.[0] ?? '';
    const ready = text.slice(0, text.length - held.length);
    yield ready.includes('\r') ? ready.replace(LINE_END, '\n') : ready;
  }
  yield (held + (wide?.end() ?? '')).replace(LINE_END, '\n');
}

/** A last line with no end is left out if the text proves to be `cutOff`, since it may hold half a number. */
export async function* splitLines(chunks: AsyncIterable<string>, cutOff = (): boolean => false): AsyncGenerator<Lines> {
  let first = 1;
  let partial = '';
  for await (const chunk of chunks) {
    const texts = chunk.split('\n');
    texts[0] = partial + texts[0];
    const tooLong = texts.findIndex(({ length }) => length > LONGEST_LINE);
    if (tooLong >= 0) {
      throw new InputError(`line ${first + tooLong} is longer than the limit of ${LONGEST_LINE} characters`);
    }
    partial = texts.pop() ?? '';
    for (let at = 0; at < texts.length; at += BATCH) yield { first: first + at, texts: texts.slice(at, at + BATCH) };
    first += texts.length;
  }
  if (partial !== '' && !cutOff()) yield { first, texts: [partial] };
}
