import { InputError } from '../../units/input-error.js';
import { isCapture, readCapture } from '../capture/read-capture.js';
import { readExport } from '../exports/formats.js';
import { readTable } from '../table/read-table.js';
import { openLines, textTable } from '../table/text-table.js';
import { decodeChunks, type Lines, splitLines } from '../text.js';
import { gunzip } from './gunzip.js';
import { isJsonDocument, isRecordText, readJsonDocument, unknownJson } from './json-document.js';
import { lookAhead } from './look-ahead.js';
import { collectSeries, readNamedSeries } from './named-series.js';
import { parseRecordLines, selectRecords } from './records.js';
import type { Block, ReadOptions } from './source.js';

const GZIP = '1f8b';
/** Formats that are not read, by their first bytes, with what to do about each. */
const FOREIGN: [string, string][] = [
  ['504b0304', 'a zip archive or a workbook; unpack it, or save the sheet as CSV'],
  ['d0cf11e0', 'an Excel workbook; save the sheet as CSV'],
  ['28b52ffd', 'packed with zstd; pipe it through zstdcat'],
  ['fd377a58', 'packed with xz; pipe it through xzcat'],
  ['425a68', 'packed with bzip2; pipe it through bzcat'],
  ['04224d18', 'packed with lz4; pipe it through lz4cat'],
  ['52524400', 'an RRD database; pipe in the output of rrdtool fetch'],
  [GZIP, 'gzipped twice; pipe it through zcat'],
];

async function peekBytes(chunks: AsyncIterable<Buffer>): Promise<{ opening: Buffer; all: AsyncIterable<Buffer> }> {
  // A live pipe may begin with one short line.
  const { head, all } = await lookAhead(chunks, (seen) => {
    const bytes = Buffer.concat(seen);
    return bytes.length >= 4 || /^\d+\n/.test(bytes.toString());
  });
  return { opening: Buffer.concat(head).subarray(0, 4), all };
}

async function* readLines(batches: AsyncIterable<Lines>, options: ReadOptions): AsyncGenerator<Block> {
  const { opening, all } = await openLines(batches, options);
  const points = readExport(({ readPoints }) => readPoints?.(opening.texts));
  yield* points
    ? readNamedSeries(await collectSeries(all, points, options), options)
    : readTable(textTable(opening, all, options), options);
}

async function* readText(
  chunks: AsyncIterable<string>,
  cutOff: () => boolean,
  options: ReadOptions,
): AsyncGenerator<Block> {
  const { head, all } = await lookAhead(chunks, (seen) => {
    const text = seen.join('');
    return text.length > 4096 || text.trimStart().includes('\n');
  });
  const opening = head.join('').trimStart().slice(0, 4096);
  if (opening.includes('\0')) throw new InputError('this is neither text nor a pcap or pcapng capture');
  if (isJsonDocument(opening)) yield* readJsonDocument(all, options);
  else if (!/^\{/m.test(opening)) yield* readLines(splitLines(all, cutOff), options);
  else if (!isRecordText(opening) && /^\{.*\}$/m.test(opening) && !/"(packets|bytes)":/.test(opening))
    throw unknownJson();
  else yield* selectRecords(parseRecordLines(splitLines(all, cutOff)), options);
}

/** Turns the bytes of any supported file into slots, as they arrive. The content alone tells the format. */
export async function* readBlocks(chunks: AsyncIterable<Buffer>, options: ReadOptions): AsyncGenerator<Block> {
  let { opening, all } = await peekBytes(chunks);
  let cut = false;
  const onCut = (): void => {
    cut = true;
    options.warn('truncated', 'the gzip data is cut off; it was read up to there');
  };
  if (opening.toString('hex').startsWith(GZIP))
    ({ opening, all } = await peekBytes(gunzip(all, onCut, () => !isCapture(opening))));
  if (opening.length === 0) throw new InputError('the input is empty');
  const foreign = FOREIGN.find(([magic]) => opening.toString('hex').startsWith(magic));
  if (foreign) throw new InputError(`this is ${foreign[1]}`);
  if (options.dscp && !isCapture(opening))
    throw new InputError('--dscp splits a capture, and this is none; leave it out');
  yield* isCapture(opening)
    ? readCapture(all, opening, options)
    : readText(decodeChunks(all, opening), () => cut, options);
}
