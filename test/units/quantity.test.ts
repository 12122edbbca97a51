import { expect, it } from 'vitest';
import { formatDuration, formatNumber, formatRate, formatSize } from '../../src/units/format.js';
import { parseDuration, parseRate, parseSize, parseSlot } from '../../src/units/quantity.js';

it.each([
  ['10ms', 10],
  ['5min', 300_000],
  ['10µs', 0.01],
  ['0.07 s', 70],
  ['1d', 86_400_000],
])('reads the duration %s', (text, ms) => expect(parseDuration(text)).toBe(ms));

it.each([
  ['10Gbit/s', 1.25e9, 'second', 'bytes'],
  ['10Gbps', 1.25e9, 'second', 'bytes'],
  ['100 mbps', 1.25e7, 'second', 'bytes'],
  ['125MB/s', 1.25e8, 'second', 'bytes'],
  ['850kpps', 850_000, 'second', 'packets'],
  ['4.5/slot', 4.5, 'slot', null],
  ['1.5e+21/slot', 1.5e21, 'slot', null],
  ['2kB/slot', 2000, 'slot', 'bytes'],
])('reads the rate %s', (text, amount, per, unit) => expect(parseRate(text)).toEqual({ amount, per, unit }));

it.each([
  ['12MB', 12e6, 'bytes'],
  ['12MiB', 12 * 2 ** 20, 'bytes'],
  ['2000pkt', 2000, 'packets'],
  ['5ms', 0.005, 'seconds'],
  ['0', 0, null],
])('reads the size %s', (text, amount, unit) => expect(parseSize(text)).toEqual({ amount, unit }));

it.each([
  [parseDuration, '10', /not a duration/],
  [parseSlot, '1us', /outside the range/],
  [parseRate, '10G', /not a rate/],
  [parseRate, '10', /not a rate/],
  [parseRate, '-1pps', /not a rate/],
  [parseRate, '0pps', /above zero/],
  [parseSize, '12m', /not a size/],
  [parseSize, '1e999', /not a size/],
])('refuses with the cause: %#', (parse, text, cause) => expect(() => parse(text)).toThrow(cause));

it('writes quantities as operators say them', () => {
  expect(formatRate(1.25e9, 'bytes')).toBe('10 Gbit/s');
  expect(formatRate(999_999, 'packets')).toBe('1 Mpps');
  expect(formatSize(0, 'bytes')).toBe('0 B');
  expect(formatDuration(0.01)).toBe('10 ms');
  expect(formatNumber(4.3358e-7)).toBe('4.34e-7');
});
