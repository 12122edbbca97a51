import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../../units/input-error.js';
import { FILE_LIMITS } from './source.js';

/** Deflate expands at most about a thousandfold, so this bounds what is held. */
const PIECE = 32_768;

/** Text that repeats itself so is no measurement, and would take minutes to read. A capture may, and is read quickly. */
function checkRatio(packed: number, unpacked: number): void {
  const { bytes, ratio } = FILE_LIMITS.unpacked;
  if (unpacked > Math.max(bytes, ratio * packed))
    throw new InputError(
      `the gzip data unpacks to over the limit of ${ratio} times its size; if it is sound, pipe it through zcat`,
    );
}

/** Unpacks piece by piece. A piped stream would drop the output that it holds when a cut-off file makes it fail. */
export async function* gunzip(
  chunks: AsyncIterable<Buffer>,
  onCut: () => void,
  isText: () => boolean,
): AsyncGenerator<Buffer> {
  let total = 0;
  const unpacked: Buffer[] = [];
  const stream = createGunzip({ chunkSize: 2 ** 18 }).on('data', (chunk: Buffer) => unpacked.push(chunk));
  const outcome = finished(stream).catch((error: unknown) => error as NodeJS.ErrnoException);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length && !stream.destroyed; at += PIECE) {
      await new Promise<void>((resolve) => {
        stream.once('close', resolve).write(chunk.subarray(at, at + PIECE), () => {
          stream.off('close', resolve);
          resolve();
        });
      });
      for (const piece of unpacked.splice(0)) {
        total += piece.length;
        if (isText()) checkRatio(stream.bytesWritten, total);
        yield piece;
      }
    }
    if (stream.destroyed) break;
  }
  stream.end();
  const error = await outcome;
  if (error && error.code !== 'Z_BUF_ERROR') throw new InputError(`the gzip data is damaged: ${messageOf(error)}`);
  if (error) onCut();
  yield* unpacked;
}
