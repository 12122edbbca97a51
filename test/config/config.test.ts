import { expect, it } from 'vitest';
import { forecastSettingsFor } from '../../src/pipeline/settings.js';
import { settingsFor } from '../../src/config/link-rules.js';
import { loadConfig } from '../../src/config/load.js';
import { scratchFile } from '../support/scratch.js';

const load = (text, env = {}) => loadConfig(scratchFile('tailcast.yaml', text), env);
const EXAMPLE = `defaults: { window: 4096, target: 0.01 }
links:
  - match: "edge1/*"
    capacity: 10Gbit/s
    buffer: 5ms
  - match: "*[0]"
    capacity: 4.5/slot
    buffer: 20
`;

it('gives a link the first rule that matches, over the defaults, in its own unit per slot', () => {
  const config = load(EXAMPLE);
  expect(settingsFor(config, 'edge1/xe-0/0/1[0]').unit).toBe('bytes');
  expect(forecastSettingsFor(settingsFor(config, 'edge1/eth0'), 10)).toMatchObject({
    window: 4096,
    horizon: 2048,
    capacity: 12.5e6,
    buffer: 6.25e6,
  });
  expect(settingsFor(config, 'core[0]')).toMatchObject({ unit: 'packets', target: 0.01 });
  expect(forecastSettingsFor(settingsFor(config, 'core0'), 10)).toMatchObject({ capacity: null, buffer: null });
});

it('reads the file as Windows saves it', () => {
  expect(load(Buffer.from(`\uFEFF${EXAMPLE.replaceAll('\n', '\r\n')}`, 'utf16le'))).toEqual(load(EXAMPLE));
});

it('lets the environment override the file, and takes secrets from files', () => {
  const env = {
    TAILCAST_KAFKA_BROKERS: 'a:1, b:2',
    TAILCAST_REDIS_URL: '',
    TAILCAST_TOKEN_FILE: scratchFile('token', 'sesame\n'),
  };
  expect(load('kafka: { brokers: [c:3], group: g }\nredis:\n', env)).toMatchObject({
    kafka: { brokers: ['a:1', 'b:2'], group: 'g', topic: 'tailcast.slots' },
    http: { host: '127.0.0.1', port: 9477 },
    secrets: { token: 'sesame' },
  });
});

it.each([
  [
    'links:\n  - match: a\n    capacty: 1pps\n',
    /line 3: links\[0\]: unknown key "capacty"; the nearest known one is "capacity"/,
  ],
  ['defualts: {}', /line 1: unknown key "defualts"; the nearest known one is "defaults"/],
  ['kafka:\n  tls: { cafile: x }', /nearest known one is "caFile"/],
  ['defaults:\n  capacity: 10', /line 2: defaults.capacity: "10" is not a rate/],
  [
    'links:\n  - { match: a, capacity: 1kpps, buffer: 1MB }',
    /line 2: use one unit for a link: capacity says packets, buffer says bytes/,
  ],
  ['defaults: { window: 1024, horizon: 2048 }', /must not be longer than the window/],
  ['a: 1\na: 2', /line 2: Map keys must be unique/],
])('names the cause and the place: %j', (text, message) => expect(() => load(text)).toThrow(message));

it.each([
  ['redis:\n  url: "redis://:hunter2@host:1" x', {}],
  ['', { TAILCAST_REDIS_URL: 'http://:hunter2@host' }],
])('never quotes a password in an error: %#', (text, env) => {
  expect(() => load(text, env)).toThrow(/line 2|TAILCAST_REDIS_URL/);
  expect(() => load(text, env)).not.toThrow(/hunter2/);
});
