import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/ingest/text.js';
import { read } from './read.js';

const TEXT = 'débit,x\n5,1\n3,2\n';
const FORMS = ['utf8', 'utf16le', 'utf16be', 'utf32le', 'windows-1252'].flatMap((encoding) =>
  [true, false].flatMap((addBOM) => ['\n', '\r\n', '\r'].map((end) => ({ encoding, addBOM, end }))),
);

test.each(FORMS)('$encoding, mark $addBOM, line end $end', async ({ encoding, addBOM, end }) => {
  const bytes = iconv.encode(TEXT.replaceAll('\n', end), encoding, { addBOM });
  expect(decodeText(bytes)).toBe(TEXT);
  for (const chunk of [5, 1000]) expect((await read(bytes, { column: 'débit', chunk })).counts).toEqual([5, 3]);
});

test('a line end cut in two by a chunk is one line end', async () => {
  await expect(read('5\r\n3\r\nx\r\n4\r\n', { chunk: 1 })).rejects.toThrow('line 3:');
});

test('an endless line is refused', () => expect(read('1'.repeat(5 * 2 ** 20))).rejects.toThrow('line 1 is longer'));
