import { RECORD_LIMITS } from '../slot-record.js';
import { jsonRows } from './json-rows.js';
import { readLine } from './line-protocol.js';
import type { Source } from './presets.js';
import { UnreadableMessage, type Row } from './row.js';
import { flowReader, pollReader, type Flow, type Poll } from './samples.js';

export interface Content {
  samples: (Poll | Flow)[];
  faults: UnreadableMessage[];
}

/** A message with this many bad lines is of another format, and reading on would only cost time. */
const MOST_FAULTS = 1000;
/** Protobuf and Avro begin with small numbers, which as text are control characters. */
const BINARY = /[^\P{Cc}\t\n\r]/u;

/** A message is one JSON document, which may be indented, or holds one document or metric a line. */
function piecesOf(text: string): string[] {
  if (/^[[{]\s*?\n|^\[\{\s*?\n/.test(text)) return [text];
  return text.split('\n').flatMap((line) => (/^\s*(#|$)/.test(line) ? [] : [line.trim()]));
}

/** Reads the messages of one source. A bad line costs only itself. `sentAt` is Kafka's time for the message. */
export function messageReader(source: Source): (value: Buffer, sentAt: number) => Content {
  const samplesOf = source.kind === 'flows' ? flowReader(source) : pollReader(source);
  const rowsOf = (piece: string): Row[] =>
    source.preset === 'telegraf' && !/^[[{]/.test(piece) ? [readLine(piece)] : jsonRows(piece, source);

  return (value, sentAt) => {
    const faults: UnreadableMessage[] = [];
    const each = <From, To>(items: From[], read: (item: From) => To[]): To[] =>
      items.flatMap((item) => {
        try {
          return faults.length < MOST_FAULTS ? read(item) : [];
        } catch (error) {
          if (!(error instanceof UnreadableMessage)) throw error;
          faults.push(error);
          return [];
        }
      });
    const pieces = each([value], (bytes) => {
      if (bytes.length > RECORD_LIMITS.bytes) {
        throw new UnreadableMessage('too-large', `it has ${bytes.length} bytes; the limit is ${RECORD_LIMITS.bytes}`);
      }
      if (BINARY.test(bytes.toString('utf8', 0, 16)))
        throw new UnreadableMessage('binary', `it is not text; ${source.setup}`);
      return piecesOf(bytes.toString().trim());
    });
    return { samples: each<Row, Poll | Flow>(each(pieces, rowsOf), (row) => samplesOf(row, sentAt)), faults };
  };
}
