import { describe, expect, it } from 'vitest';
import { WARNING_CODES, warningOf } from '../../../src/ingest/collectors/warnings.js';
import { readSlotRecord } from '../../../src/ingest/read-record.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { convert, makerOf } from './maker.js';
import { goflowFlow, pmacctRow, rising, slotsOf, sourceOf, T0, telegrafLine, warningsOf } from './messages.js';

// The habits of real exporters, as `npm run bench -- collectors` meets them. Expected values are the counts that each
// test turns into messages.
const PORT = 'edge/1/rx';
const range = (length, first = 0) => Array.from({ length }, (_, at) => first + at);
const codesOf = (records, link = PORT) => Object.keys(warningsOf(records, link)).sort();

describe('flows whose start is their end', () => {
  it("are named, with the exporter's times as the cause", () => {
    const flows = range(3).map((at) => goflowFlow(30 * at, { packets: 5000 }));
    expect(warningsOf(convert('goflow2', flows), PORT)['instant-flows']).toMatch(/exporter's times.*5000 packets/);
  });

  it('are not named if they are single packets, samples, or rare', () => {
    const single = range(50).map((at) => goflowFlow(at));
    const scaled = range(50).map((at) => goflowFlow(at, { packets: 64, sampling_rate: 0 }));
    const rare = [goflowFlow(0.9, { lasts: 0.5, packets: 900 }), goflowFlow(1.5, { packets: 30 })];
    expect(codesOf(convert('goflow2', single))).toEqual([]);
    expect(codesOf(convert('goflow2', scaled, { samplingRate: 64, scaled: true }))).toEqual(['sampled']);
    expect(codesOf(convert('goflow2', rare))).toEqual([]);
  });
});

describe('flows that enter and leave by one interface', () => {
  const flows = range(5).map((at) => goflowFlow(at, { out_if: 1 }));

  it('are named on both links, and count once with the setting that the warning gives', () => {
    const records = convert('goflow2', flows);
    expect([codesOf(records), codesOf(records, 'edge/1/tx')]).toEqual([['same-interface'], ['same-interface']]);
    expect(warningsOf(records, PORT)['same-interface']).toContain('fields: { txInterface: [] }');
    const once = convert('goflow2', flows, { fields: { txInterface: [] } });
    expect(once).toMatchObject([{ link: PORT, warnings: undefined }]);
    expect(slotsOf(once, PORT)).toEqual(Array(5).fill(100));
  });

  it('are not named where a router turns only some of them back', () => {
    const mixed = range(20).map((at) => goflowFlow(at, { out_if: at % 4 === 3 ? 1 : 2 }));
    expect(codesOf(convert('goflow2', mixed))).toEqual([]);
  });
});

describe('a slot that is finer than the times', () => {
  it.each([
    ['sFlow', { type: 'SFLOW_5' }, 0.123, '100ms', ['coarse-times']],
    ['sFlow', { type: 'SFLOW_5' }, 0.123, '1s', []],
    ['whole seconds', {}, 0, '100ms', ['coarse-times']],
    ['milliseconds', {}, 0.123, '100ms', []],
  ])('%s (%#)', (_, fields, offset, slot, codes) => {
    const flows = range(12).map((at) => goflowFlow(at + offset, fields));
    expect(codesOf(convert('goflow2', flows, { slot }))).toEqual(codes);
  });
});

describe('counts that the exporter has scaled', () => {
  const scaled = (sampling_rate) => range(20).map((at) => goflowFlow(at, { sampling_rate, packets: 8, bytes: 800 }));

  it('are not scaled again by samplingRate: their slots are missing, and the warning names the setting', () => {
    const records = convert('goflow2', scaled(0), { samplingRate: 8 });
    expect(slotsOf(records, PORT)).toEqual(Array(20).fill(null));
    expect(warningsOf(records, PORT)['maybe-scaled']).toContain('scaled to true or false');
  });

  it('are named if the exporter states its rate', () => {
    expect(codesOf(convert('goflow2', scaled(8)))).toEqual(['maybe-scaled', 'sampled']);
  });

  it.each([
    [true, 800],
    [false, 6400],
  ])('follow scaled: %s, and state the sampling', (setting, bytes) => {
    const records = convert('goflow2', scaled(0), { samplingRate: 8, scaled: setting });
    expect(slotsOf(records, PORT)).toEqual(Array(20).fill(bytes));
    expect(codesOf(records)).toEqual(['sampled']);
    expect(records[0].port).toMatchObject({ sampling: 8, sampledSize: 100 });
  });

  it('are not suspected for one flow that happens to be a multiple', () => {
    const flows = [1, 8, 3, 16].map((packets, at) => goflowFlow(at, { sampling_rate: 0, packets }));
    expect(slotsOf(convert('goflow2', flows, { samplingRate: 8 }), PORT, 'packets')).toEqual([8, 64, 24, 128]);
  });

  it('are no setting for counters', () => {
    expect(() => sourceOf('telegraf', { scaled: true })).toThrow('it does not apply to telegraf');
  });
});

describe('a collector that was down', () => {
  /** Ten datagrams a second, each with one flow, but for 39 s. `skipped` numbers pass in that time. */
  function around(type, skipped, first = 0) {
    const datagram = (at, sequence) => goflowFlow(at / 10, { type, sequence_num: (first + sequence) % 2 ** 32 });
    return [
      ...range(100).map((at) => datagram(at, at)),
      ...range(100).map((at) => datagram(490 + at, 100 + skipped + at)),
    ];
  }
  const [before, after] = [Array(9).fill(1000), Array(9).fill(1000)];

  it.each(['SFLOW_5', 'NETFLOW_V5', 'NETFLOW_V9', 'IPFIX'])('leaves missing slots in %s, not zeros', (type) => {
    const records = convert('goflow2', around(type, 390));
    // The slots in which it stopped and began are not whole.
    expect(slotsOf(records, PORT)).toEqual([...before, ...Array(41).fill(null), ...after]);
    expect(warningsOf(records, PORT)['lost-datagrams']).toContain('39');
  });

  it('is told from an exporter that was idle, whose numbers go on, wrap, or count only its counters', () => {
    const idle = [1000, ...before, ...Array(39).fill(0), ...after, 1000];
    for (const flows of [around('IPFIX', 0), around('NETFLOW_V9', 1, 2 ** 32 - 100), around('SFLOW_5', 8)]) {
      const records = convert('goflow2', flows);
      expect([slotsOf(records, PORT), codesOf(records)]).toEqual([idle, []]);
    }
  });

  it('is seen across rounds and restarts, whatever the order within a round', () => {
    const [flows, run] = [around('SFLOW_5', 390), makerOf('goflow2')];
    while (flows.length > 0) run.round(flows.splice(0, 20).reverse(), 2000);
    expect(slotsOf(run.quiet(), PORT)).toEqual([...before, ...Array(41).fill(null), ...after]);
  });

  it('also costs the slots that its lost flows reached back to', () => {
    const flow = (at) => goflowFlow(at, { type: 'NETFLOW_V9', sequence_num: at, lasts: 3, delay: 1, bytes: 300 });
    const slots = slotsOf(convert('goflow2', [...range(10, 3), ...range(10, 30)].map(flow)), PORT);
    expect(slots.slice(2, -2).filter((bytes) => bytes !== 300 && bytes !== null)).toEqual([]);
    expect(slots.slice(10, 29)).toEqual(Array(19).fill(null));
  });
});

describe('polls whose phase moves', () => {
  const RX = 'edge/eth0/rx';
  const counts = range(80).map((at) => 100 + (at % 2) * 1000);
  const polled = (timeOf) =>
    convert(
      'telegraf',
      rising(counts).map((bytes, at) => telegrafLine(timeOf(at), bytes)),
    );

  it.each([0.1, 0.2, -0.2, 0.45])('by %f of a slot are followed, and their bursts stay whole', (shift) => {
    const records = polled((at) => at + (at < 20 ? 0 : shift));
    expect(slotsOf(records, RX).slice(-50)).toEqual(counts.slice(-50));
    expect(codesOf(records, RX)).toEqual([]);
  });

  it('at every poll are named', () => {
    const random = seededRandom(1);
    const records = polled((at) => at + (at % 2) * (0.2 + 0.2 * random.uniform()));
    expect(codesOf(records, RX)).toEqual(['uneven-polls']);
  });
});

describe("pmacct's bins of five minutes", () => {
  it('wait for the flush that brings their last rows', () => {
    const run = makerOf('pmacct', { slot: '5min', lateness: undefined });

    for (let second = 300; second < 2000; second += 5) {
      run.now = T0 + 1000 * second;
      const bins = second % 300 === 0 ? [second - 300, second - 600].filter((bin) => bin >= 0) : [];
      run.round(
        bins.map((bin) => pmacctRow(bin)),
        5000,
      );
    }
    expect(slotsOf(run.records, PORT)).toEqual([2000, 2000, 2000, 2000]);
  });
});

it('no warning is so long that the service cuts its advice off', () => {
  for (const code of WARNING_CODES) {
    const warnings = [warningOf({ code, count: 1_000_000, detail: 65_536, fresh: true })];
    expect(readSlotRecord({ link: PORT, start: T0, slotMs: 1000, bytes: 1, warnings }).warnings).toEqual(warnings);
  }
});
