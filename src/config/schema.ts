import { z } from 'zod';
import { COUNTED, TRAFFIC_KINDS } from '../forecast/port/port.js';
import { LONGEST_WINDOW, SHORTEST_HORIZON, SHORTEST_WINDOW } from '../pipeline/spans.js';
import { parseDelay, parseOverhead, parseRate, parseSize, parseSpan } from '../units/quantity.js';
import { sourceSchema } from './bridge-source.js';
import { duration, parsed, read } from './fields.js';
import { queueMetricsSchema } from './queue-metrics.js';
import { saslSchema } from './sasl.js';
import { readClassRules } from '../ingest/class-rules.js';

const share = z.number().gt(0).lt(1);
const kafkaName = z.string().regex(/^[\w.-]{1,240}$/, 'use up to 240 letters, digits, dots, hyphens and underscores');
const address = z.string().regex(/^[^\s@/]+:\d{1,5}$/, 'write it as host:port');
/** A list, or one string with commas, as an environment variable has it. */
const addresses = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(',').map((each) => each.trim()) : value),
  z.array(address),
);
const tls = z.union([
  z.boolean(),
  z.strictObject({ caFile: z.string(), certFile: z.string(), keyFile: z.string() }).partial(),
]);

const linkSettings = z
  .strictObject({
    capacity: parsed(parseRate),
    buffer: parsed(parseSize),
    unit: z.enum(['packets', 'bytes']),
    counted: z.enum(COUNTED),
    overhead: parsed(parseOverhead),
    assumeSmooth: z.boolean(),
    maxDelay: parsed(parseDelay),
    classes: read(z.unknown(), readClassRules),
    traffic: z.enum(TRAFFIC_KINDS),
    transferRate: parsed(parseRate),
    target: share,
    confidence: z.number().min(0.5).lt(1),
    window: parsed((text) => parseSpan(text, SHORTEST_WINDOW, LONGEST_WINDOW)),
    horizon: parsed((text) => parseSpan(text, SHORTEST_HORIZON, LONGEST_WINDOW)),
    lateness: duration(0),
    staleAfter: duration(1000),
  })
  .partial();

/** Links that share a load. `members` are patterns. */
export const groupsSchema = z
  .array(
    z.strictObject({
      name: z.string().regex(/^\P{Cc}{1,256}$/u, 'use one line of up to 256 characters'),
      members: z.array(z.string().min(1)).min(1),
    }),
  )
  .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, 'name each group once');

export const configSchema = z.strictObject({
  defaults: linkSettings.default({}),
  links: z.array(linkSettings.extend({ match: z.string().min(1) })).default([]),
  groups: groupsSchema.default([]),
  refreshEvery: duration(100).default(10_000),
  expireAfter: duration(1000).default(7 * 86_400_000),
  maxLinks: z.int().min(1).default(10_000),
  maxCatchUpSlots: z.int().min(0).default(16_000_000),
  workers: z.int().min(0).max(256).optional(),
  logLevel: z.enum(['debug', 'info', 'warn', 'error']).default('info'),
  metrics: z.strictObject({ curves: z.boolean().default(true) }).prefault({}),
  http: z
    .strictObject({
      host: z.string().min(1).default('127.0.0.1'),
      port: z.coerce.number().int().min(0).max(65_535).default(9477),
      allowUnauthenticatedWrites: z.boolean().default(false),
      requestsPerSecond: z.int().min(1).default(2000),
      allowedHosts: z.array(z.string().regex(/^[\w.-]+$/, 'write a name alone, with no port')).optional(),
      tls: z.strictObject({ certFile: z.string(), keyFile: z.string(), caFile: z.string().optional() }).optional(),
    })
    .prefault({}),
  kafka: z
    .strictObject({
      brokers: addresses.default([]),
      topic: kafkaName.default('tailcast.slots'),
      group: kafkaName.default('tailcast'),
      deadLetterTopic: kafkaName.optional(),
      partitions: z.int().min(1).max(10_000).default(6),
      replicationFactor: z.int().min(1).max(32_767).optional(),
      sessionTimeout: duration(1000).default(15_000),
      tls: tls.default(false),
      sasl: saslSchema.optional(),
    })
    .prefault({}),
  redis: z
    .strictObject({
      url: z.url({ protocol: /^rediss?$/, error: 'write it as redis://host:port or rediss://host:port' }).optional(),
      prefix: z
        .string()
        .regex(/^[\w.:-]+$/, 'use letters, digits, dots, colons and hyphens')
        .default('tailcast'),
      tls: tls.default(false),
      mode: z.enum(['single', 'sentinel', 'cluster']).default('single'),
      nodes: addresses.default([]),
      masterName: z.string().default('mymaster'),
      sentinelUsername: z.string().min(1).optional(),
    })
    .prefault({}),
  prometheus: z
    .strictObject({
      selector: z.string().default(''),
      history: duration(60_000).default(28 * 86_400_000),
      username: z.string().min(1).optional(),
      tenant: z
        .string()
        .regex(/^[!-~]+$/, 'use one word of ASCII')
        .optional(),
      queues: z.array(queueMetricsSchema).default([]),
      tls: tls.default(false),
    })
    .prefault({}),
  bridge: z
    .strictObject({
      group: kafkaName.optional(),
      port: z.int().min(0).max(65_535).optional(),
      sources: z
        .array(sourceSchema(kafkaName))
        .refine((all) => new Set(all.map(({ topic }) => topic)).size === all.length, 'name each topic once')
        .default([]),
    })
    .prefault({}),
});

/** Secrets come from the environment or from files, never from the config file. */
export interface Secrets {
  token?: string;
  readToken?: string;
  kafkaPassword?: string;
  redisPassword?: string;
  sentinelPassword?: string;
  prometheusToken?: string;
  prometheusPassword?: string;
}

export type Config = z.output<typeof configSchema> & { secrets: Secrets };
export type TlsConfig = z.output<typeof tls>;
