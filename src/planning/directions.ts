/** The two directions of a port are two links, whose names differ only in their endings. */

export function byDirection(link: string): { port: string; direction?: 'rx' | 'tx' } {
  const ending = /[/_. -](?:(rx|in)|tx|out)$/i.exec(link);
  return ending ? { port: link.slice(0, ending.index), direction: ending[1] ? 'rx' : 'tx' } : { port: link };
}
