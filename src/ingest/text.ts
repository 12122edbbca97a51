import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';

/** Text with `\n` line ends, from UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const wide = bytes.subarray(0, 4).includes(0) || bytes[0] >= 0xfe;
  return iconv.decode(bytes, wide ? 'utf-16' : isUtf8(bytes) ? 'utf8' : 'windows-1252').replace(/\r\n?/g, '\n');
}
