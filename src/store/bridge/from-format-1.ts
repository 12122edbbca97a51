/** Format 1, which the first release wrote: the same fields, each its objects of the time in V8's serialisation. */
import { deserialize } from 'node:v8';
import { newCounterFeed, type CounterFeed } from '../../ingest/collectors/counter-feed.js';
import { newFlowFeed, newFlowLink, type FlowFeed } from '../../ingest/collectors/flow-feed.js';
import type { LinkWarnings } from '../../ingest/collectors/warnings.js';
import type { PortFacts } from '../../ingest/port-facts.js';
import { formatHead, type Head } from './head-format.js';
import { formatSender } from './sender-format.js';

/** `shape` is the format's number, the preset and the slot, with spaces between. */
type OldHead = Omit<Head, 'preset' | 'slot'> & { shape: string };

interface OldSender {
  /** Without the keys that were added since. */
  feed: CounterFeed | FlowFeed;
  links: Map<string, { doubts: LinkWarnings; heardAt: number; port?: PortFacts }>;
}

const V8_HEADER = 0xff;

export function isFormat1(head: Buffer): boolean {
  return head[0] === V8_HEADER;
}

export function headFromFormat1(value: Buffer): string {
  const { shape, ...head } = deserialize(value) as OldHead;
  const [, preset, slot] = shape.split(' ');
  return formatHead({ preset, slot: Number(slot), ...head });
}

function completed(feed: OldSender['feed']): OldSender['feed'] {
  if ('link' in feed) return { ...newCounterFeed(feed.link), ...feed, port: {} };
  const links = new Map(Array.from(feed.links, ([link, known]) => [link, { ...newFlowLink(), ...known }]));
  return { ...newFlowFeed(), ...feed, links };
}

export function senderFromFormat1(value: Buffer): string {
  const { feed, links } = deserialize(value) as OldSender;
  return formatSender({
    feed: completed(feed),
    links: new Map(Array.from(links, ([link, { doubts, ...known }]) => [link, { ...known, warnings: doubts }])),
  });
}
