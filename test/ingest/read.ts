import { assemble } from '../../src/ingest/files/assemble.js';
import { readBlocks } from '../../src/ingest/files/read-blocks.js';

/** Reads `content` as `analyze` would, in chunks of `chunk` bytes. `counts` is a plain array; `codes` are the warnings'. */
export async function read(content, { chunk = 2 ** 16, preferred = null, ...flags } = {}) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunk) yield bytes.subarray(at, at + chunk);
  }
  const warnings = new Map();
  const warn = (code, message) => warnings.has(code) || warnings.set(code, message);
  let reading;
  const describe = (text) => (reading = text);
  const series = await assemble(
    readBlocks(chunks(), { ...flags, preferred, live: false, warn, describe }),
    null,
    preferred,
  );
  const counts = series.counts.length > 1e5 ? series.counts : [...series.counts];
  return { ...series, counts, reading, codes: [...warnings.keys()], warnings: Object.fromEntries(warnings) };
}

export const lines = (...rows) => `${rows.flat().join('\n')}\n`;
