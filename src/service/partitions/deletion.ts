/**
 * A link is deleted by a message among its records. So it takes effect between the same two records on every reading of
 * the partition, whoever owns it and whatever Redis has lost.
 */
const OPENING = Buffer.from('{"tailcast":"delete","link":');

export function formatDeletion(link: string): Buffer {
  return Buffer.concat([OPENING, Buffer.from(`${JSON.stringify(link)}}`)]);
}

/** The link that a message deletes; undefined for any other message. */
export function deletedBy(message: Buffer): string | undefined {
  for (let at = 0; at < OPENING.length; at++) if (message[at] !== OPENING[at]) return undefined;
  const name = /^("(?:[^"\\]|\\["\\]){1,256}")\}$/.exec(message.toString('utf8', OPENING.length, 2048))?.[1];
  return name?.slice(1, -1).replace(/\\(.)/g, '$1');
}
