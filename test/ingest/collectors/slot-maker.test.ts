import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { convert, makerOf, YEAR } from './maker.js';
import {
  gnmicEvent,
  goflowFlow,
  pmacctRow,
  rising,
  slotsOf,
  T0,
  telegrafJson,
  telegrafLine,
  warningsOf,
} from './messages.js';

// Expected values are the counts that each test turns into messages.
const RX = 'edge/eth0/rx';
const PORT = 'edge/1/rx';
const range = (length) => Array.from({ length }, (_, at) => at);

describe('counters', () => {
  it('gives exact differences for polls that are off the whole second, before and after they shift', () => {
    const counts = range(30).map((at) => (at % 2) * 1000);
    const lines = rising(counts).map((bytes, at) => telegrafLine(at + (at < 10 ? 0.3 : 0.7), bytes));
    const slots = slotsOf(convert('telegraf', lines), RX);
    expect(slots.slice(0, 9)).toEqual(counts.slice(0, 9));
    expect(slots.slice(-15)).toEqual(counts.slice(-15));
  });

  it('makes no burst of jitter, and adds up polls that are shorter than the slot', () => {
    const times = range(21).map((at) => at + [0, 0.1, -0.1, 0.05][at % 4]);
    const lines = times.map((time) => telegrafLine(time, Math.round(1000 * time)));
    expect(slotsOf(convert('telegraf', lines), RX)).toEqual(Array(20).fill(1000));
    expect(slotsOf(convert('telegraf', lines, { slot: '5s' }), RX)).toEqual(Array(4).fill(5000));
  });

  it('adds the parts of packets that come as separate events, and never sends some of them', () => {
    const parts = { 'in-unicast-pkts': 100, 'in-multicast-pkts': 10, 'in-broadcast-pkts': 1, 'in-octets': 9000 };
    const events = range(7).flatMap((at) =>
      Object.entries(parts).flatMap(([name, step]) => (at === 3 && step === 10 ? [] : gnmicEvent(at, name, at * step))),
    );
    const records = convert('gnmic', events);
    expect(slotsOf(records, 'edge/Ethernet1/rx', 'packets')).toEqual([111, 111, null, null, 111, 111]);
    expect(slotsOf(records, 'edge/Ethernet1/rx')).toEqual(Array(6).fill(9000));
  });

  it('warns of colliding times, but not of a message sent twice', () => {
    const polls = range(13).map((at) => telegrafJson(Math.floor(at / 4), 25 * at));
    const records = convert('telegraf', polls.toReversed());
    expect(slotsOf(records, 'edge/xe0/rx')).toEqual([100, 100, 100]);
    expect(warningsOf(records, 'edge/xe0/rx')['colliding-times']).toContain('json_timestamp_units');
    const twice = [0, 1, 1, 2].map((at) => telegrafJson(at, at));
    expect(warningsOf(convert('telegraf', twice), 'edge/xe0/rx')).toEqual({});
  });

  it('takes no reboot for a wrap when another counter shows the reset', () => {
    const lines = [
      [2 ** 32 - 900, 50],
      [2 ** 32 - 500, 60],
      [100, 2],
      [500, 12],
    ].map(([bytes, packets], at) => telegrafLine(at, bytes, 'eth0', `,packets_recv=${packets}i`));
    const records = convert('telegraf', lines, { counterBits: 32, lineRate: '40Gbit/s' });
    expect(slotsOf(records, RX)).toEqual([400, null, 400]);
    expect(Object.keys(warningsOf(records, RX))).toEqual(['narrow-counter', 'counter-reset']);
  });

  it('says so when polls are far slower than the slot', () => {
    const records = convert(
      'telegraf',
      [0, 300, 600].map((at) => telegrafLine(at, at)),
    );
    expect(new Set(slotsOf(records, RX))).toEqual(new Set([null]));
    expect(warningsOf(records, RX)['missed-polls']).toContain('5 min');
  });
});

describe('flows', () => {
  it("counts a live exporter's silent link as idle, and a silent exporter as missing", () => {
    const flows = [goflowFlow(0), goflowFlow(2, { in_if: 2 }), goflowFlow(3, { in_if: 2 }), goflowFlow(70)];
    expect(slotsOf(convert('goflow2', flows), PORT)).toEqual([100, 0, 0, 0, ...Array(66).fill(null), 100]);
  });

  it('adds up exporters that are mapped to one link', () => {
    const flows = ['a', 'b'].map((sampler_address) => goflowFlow(0, { sampler_address }));
    expect(slotsOf(convert('goflow2', flows, { link: 'all' }), 'all/rx')).toEqual([200]);
  });

  it('holds a pmacct bin for its second flush', () => {
    const run = makerOf('pmacct', { slot: '1min', lateness: undefined });
    for (let second = 60; second < 400; second += 5) {
      run.now = T0 + 1000 * second;
      const bins = second % 60 === 0 ? [second - 60, second - 120].filter((bin) => bin >= 0) : [];
      run.round(
        bins.map((bin) => pmacctRow(bin)),
        5000,
      );
    }
    expect(slotsOf(run.records, PORT)).toEqual([2000, 2000, 2000, 2000]);
  });

  it("warns of pmacct's longer bins, and of a rate that it may have applied", () => {
    const rows = [0, 300, 600].map((at) => pmacctRow(at, { sampling_rate: 1 }));
    const codes = (settings) => Object.keys(warningsOf(convert('pmacct', rows, settings), PORT)).sort();
    expect(codes({ slot: '1min' })).toEqual(['coarse-bins', 'maybe-sampled']);
    expect(codes({ slot: '5min', samplingRate: 1 })).toEqual([]);
    expect(codes({ slot: '5min', samplingRate: 512 })).toEqual(['sampled']);
    expect(slotsOf(convert('pmacct', rows, { slot: '5min', samplingRate: 512 }), PORT)).toEqual([100, 100, 100]);
  });

  it('is not held up by flows that keep bearing one old time', () => {
    const run = makerOf('goflow2');
    for (const at of range(30)) run.round([goflowFlow(at), goflowFlow(-86_400, { in_if: 2 })]);
    expect(slotsOf(run.records, PORT).slice(0, 20)).toEqual(Array(20).fill(100));
  });

  it('closes no slot by the clock while a backlog is unread', () => {
    const run = makerOf('goflow2', { slot: '1min' });
    run.now = T0 + 10_000;
    run.round([goflowFlow(1)]).quiet();
    run.now += 3_600_000;
    expect(
      slotsOf(
        run
          .round([], 0)
          .round([goflowFlow(50)])
          .quiet(),
        PORT,
      ),
    ).toEqual([200]);
  });

  it('never sends a slot again for a late flow, and says that it came', () => {
    const run = makerOf('goflow2').round([goflowFlow(0), goflowFlow(1)]);
    run.quiet();
    const records = run.round([goflowFlow(1.5), goflowFlow(4, { lasts: 4, bytes: 400 })]).quiet();
    expect(slotsOf(records, PORT)).toEqual([100, 100, 100, 100]);
    expect(warningsOf(records, PORT)['late-samples']).toContain('2 so far');
  });
});

describe.each([
  ['telegraf', RX, (at, port) => telegrafLine(at, Math.round(100 * at), port)],
  ['goflow2', PORT, (at, in_if = 1) => goflowFlow(at, { in_if })],
])('the order of %s', (preset, link, message) => {
  it('changes nothing within the lateness', () => {
    const property = fc.property(fc.array(fc.nat(4), { minLength: 40, maxLength: 40 }), (delays) => {
      const run = makerOf(preset);
      for (const second of range(45)) {
        run.now = T0 + 1000 * second;
        run.round(range(40).flatMap((at) => (at + delays[at] === second ? message(at) : [])));
      }
      expect(slotsOf(run.records, link).length).toBeGreaterThan(30);
      expect(new Set(slotsOf(run.records, link))).toEqual(new Set([100]));
    });
    fc.assert(property, { seed: 5, numRuns: 20 });
  });

  it.each([200, 86_400, (2 * YEAR) / 1000])(
    'survives samples dated %i s ahead, even with silence after them',
    (ahead) => {
      const run = makerOf(preset).round(range(10).map((at) => message(at)));
      run.round(range(5).map((at) => message(ahead + at))).quiet();
      const records = run.round(range(20).map((at) => message(10 + at))).quiet();
      const early = records.filter(({ start }) => start < T0 + 100_000);
      expect(slotsOf(early, link).slice(10, 29)).toEqual(Array(19).fill(100));
    },
  );

  it('is kept for each clock, however they differ', () => {
    const ahead = (at) => message(at + 3600).replace('edge', 'fast');
    const run = makerOf(preset);
    for (const at of range(20)) run.round([message(at), ahead(at)]);
    expect(slotsOf(run.quiet(), link.replace('edge', 'fast'))).toEqual(slotsOf(run.records, link));
  });

  it('is held in bounded memory', () => {
    const run = makerOf(preset, {}, { maxLinks: 2, maxOpen: 10, expireAfter: 60_000 });
    const records = run.round(range(15).map((at) => message(at))).quiet();
    expect(records).toMatchObject([{ start: T0 + 11_000, warnings: [{ code: 'bridge-full' }] }]);
    expect(() => run.round([message(20, 2), message(20, 3)])).toThrow('maxLinks');
    run.quiet();
    run.now += 61_000;
    expect(run.round([]).round([]).round([], 5000).maker.senders.size).toBe(0);
  });
});
