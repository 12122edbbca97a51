/**
 * A field `sender:KEY` of a bridge's state, as JSON. The schemas below are the format, and the types that they make say
 * what each key means. A map is a list of `[key, value]`. Null is a number that is unknown, or not yet bounded.
 */
import { z } from 'zod';
import type { CounterFeed } from '../../ingest/collectors/counter-feed.js';
import type { FlowFeed } from '../../ingest/collectors/flow-feed.js';
import type { Sender } from '../../ingest/collectors/slot-maker.js';
import { WARNING_CODES } from '../../ingest/collectors/warnings.js';
import { formatPortFacts, readPortFacts } from '../../ingest/port-facts.js';
import { newTcpTally } from '../../ingest/tcp-share.js';

const [number, text] = [z.number(), z.string()];
const numberOr = (absent: number): z.ZodType<number> => number.nullable().transform((value) => value ?? absent);

function mapOf<Key, Value>(key: z.ZodType<Key>, value: z.ZodType<Value>): z.ZodType<Map<Key, Value>> {
  return z.array(z.tuple([key, value])).transform((pairs) => new Map(pairs));
}

const timeline = {
  closed: z.array(z.object({ from: number, to: number })),
  arrivals: z.array(z.object({ work: number, listened: number.optional(), oldest: number, newest: number })),
};

/** A reading of 16 digits or more is a string, which holds all 64 bits. */
const reading = z.union([number, text.regex(/^\d+$/).transform(BigInt)]);
const series = z.object({
  counter: z.object({
    last: z.object({ time: number, value: text }).nullable(),
    fellFrom: text.nullable(),
    still: number,
    pause: number,
    moves: number,
    evenMoves: number,
  }),
  grid: z.object({
    origin: number,
    width: number,
    first: number,
    amounts: z.array(numberOr(NaN)),
    covered: z.array(number),
  }),
  pollMs: number,
  discards: z.enum(['beside', 'apart']).optional(),
});
const counterFeed: z.ZodType<CounterFeed> = z.object({
  link: text,
  ...timeline,
  open: mapOf(number, mapOf(text, reading)),
  series: mapOf(text, series),
  origin: number,
  nextSlot: number,
  lastPoll: number.nullable(),
  offset: number,
  blend: number,
  adrift: number,
  port: z
    .object({
      speed: number,
      speedLost: z.boolean(),
      status: z.enum(['up', 'down']),
      unused: z.boolean(),
      description: z.string(),
    })
    .partial()
    .default(() => ({})),
  portLog: z
    .array(
      z
        .object({ speed: number.nullable(), nominal: z.boolean(), status: z.enum(['up', 'down', 'not-up']) })
        .partial()
        .extend({ time: number }),
    )
    .default(() => []),
  linux: z.boolean().default(false),
  index: z.union([z.literal('twins'), z.object({ value: text, time: number })]).optional(),
});

/** `[bytes, packets]`. */
const sums = z.tuple([numberOr(NaN), numberOr(NaN)]).transform(([bytes, packets]) => ({ bytes, packets }));
const flowLink = z.object({
  since: numberOr(Infinity),
  bytes: z.boolean(),
  packets: z.boolean(),
  sampling: z.object({
    flows: number,
    multiples: number,
    packets: number,
    packetVariance: number,
    bytes: number,
    byteVariance: number,
  }),
  habits: z.object({ flows: number, hairpins: number, wholeSeconds: number, packets: number, instantPackets: number }),
  tcp: z.object({ seen: number, all: number, known: number, tcp: number }).default(newTcpTally),
});
const end = z.object({ receivedAt: number, sequence: number, flows: number });
const stream = z.object({
  numbering: z.enum(['sflow', 'datagrams', 'records']),
  spells: z.array(z.object({ first: end, last: end, leastDelay: number, mostDelay: number })),
});
const flowFeed: z.ZodType<FlowFeed> = z.object({
  ...timeline,
  open: mapOf(number, mapOf(text, sums)),
  links: mapOf(text, flowLink),
  streams: mapOf(text, stream),
  bins: z.object({ last: numberOr(NaN), changes: number, leastMs: numberOr(Infinity) }),
});

const warning = z.object({
  code: z.enum(WARNING_CODES),
  count: number,
  detail: numberOr(NaN),
  message: text.optional(),
  fresh: z.boolean(),
});
const links = mapOf(
  text,
  z.object({
    warnings: z.array(warning).transform((all) => new Map(all.map((each) => [each.code, each]))),
    heardAt: number,
    /** As a slot record has it. */
    port: z
      .record(text, text)
      .transform((port) => readPortFacts(port, () => undefined))
      .optional(),
  }),
);

/** Earlier releases kept a polled port's speed as its link's capacity. */
function withSpeed(sender: Sender): Sender {
  const { feed } = sender;
  const port = 'link' in feed ? sender.links.get(feed.link)?.port : undefined;
  if (!('link' in feed) || !port?.capacity) return sender;
  feed.port.speed ??= port.capacity.amount;
  delete port.capacity;
  return sender;
}

const senderSchema: z.ZodType<Sender> = z
  .object({ feed: z.union([counterFeed, flowFeed]), links })
  .transform(withSpeed);

function pairs<Key, Value>(map: Map<Key, Value>, format: (value: Value) => unknown): unknown[] {
  return Array.from(map, ([key, value]) => [key, format(value)]);
}

function formatFeed(feed: CounterFeed | FlowFeed): object {
  if ('link' in feed) {
    const open = pairs(feed.open, (poll) => pairs(poll, (value) => (typeof value === 'bigint' ? `${value}` : value)));
    return { ...feed, open, series: [...feed.series] };
  }
  const open = pairs(feed.open, (cell) => pairs(cell, ({ bytes, packets }) => [bytes, packets]));
  return { ...feed, open, links: [...feed.links], streams: [...feed.streams] };
}

export function formatSender(sender: Sender): string {
  return JSON.stringify({
    feed: formatFeed(sender.feed),
    links: pairs(sender.links, ({ warnings, heardAt, port }) => ({
      warnings: [...warnings.values()],
      heardAt,
      port: port && formatPortFacts(port),
    })),
  });
}

/** Throws if it is damaged. */
export function parseSender(json: string): Sender {
  return senderSchema.parse(JSON.parse(json));
}
