import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { messageReader } from '../../../src/ingest/collectors/read-message.js';
import { SlotMaker } from '../../../src/ingest/collectors/slot-maker.js';
import { parseSlotRecord } from '../../../src/ingest/read-record.js';
import { formatSlotRecord } from '../../../src/ingest/slot-record.js';
import { gnmicEvent, goflowFlow, pmacctRow, sourceOf, T0, telegrafJson, telegrafLine } from './messages.js';

// Expected values are those written into each message.
const read = (preset, text, settings, sentAt = 0) =>
  messageReader(sourceOf(preset, settings))(Buffer.from(text), sentAt);
const reasons = (...args) => read(...args).faults.map(({ reason }) => reason);
const links = (...args) => read(...args).samples.map(({ link }) => link);

describe('Telegraf', () => {
  it('reads line protocol with escapes, strings and all 64 bits', () => {
    const line = String.raw`net\ io,host=a\,b,interface=Ethernet\ 2 note="x, y=\"z\" ",bytes_recv=18446744073709551615u,up=t,packets_sent=7i 1767225600250000000`;
    expect(read('telegraf', line).samples).toMatchObject([
      { link: 'a,b/Ethernet 2/rx', time: T0 + 250, readings: [['bytes_recv', 2n ** 64n - 1n]] },
      { link: 'a,b/Ethernet 2/tx', time: T0 + 250, readings: [['packets_sent', 7]] },
    ]);
  });

  it('names an SNMP link by its agent, in single, batched and indented JSON', () => {
    const metric = telegrafJson(0, '9007199254740993');
    const sample = { link: 'edge/xe0/rx', time: T0, readings: [['ifHCInOctets', 9007199254740993n]] };
    for (const text of [metric, `{"metrics":[${metric}]}`, `\uFEFF${metric.replaceAll('{', '{\r\n  ')}\r\n`]) {
      expect(read('telegraf', text)).toMatchObject({ samples: [sample], faults: [] });
    }
  });

  it('loses only the bad lines of a message', () => {
    const lines = ['# note', 'net,host', 'cpu,host=edge idle=9 1767225600', telegrafLine(0, -5), telegrafLine(1, 5)];
    expect(reasons('telegraf', lines.join('\n'))).toEqual(['syntax', 'no-counts', 'count']);
    expect(links('telegraf', lines.join('\n'))).toEqual(['edge/eth0/rx']);
    expect(reasons('telegraf', 'net,host=a,interface=b bytes_recv=1i 86400000000000')).toEqual(['time']);
  });

  it('takes a mapping for fields and link names', () => {
    const settings = {
      fields: { rxBytes: 'rin', interface: 'port' },
      link: '{site}-{interface}',
      names: { 'ams-2': 'uplink' },
    };
    const lines =
      'if,site=ams,port=1 rin=5i 1767225600\nif,site=ams,port=2 rin=5i 1767225600\nif,port=3 rin=5i 1767225600';
    expect(links('telegraf', lines, settings)).toEqual(['ams-1/rx', 'uplink/rx']);
    expect(reasons('telegraf', lines, settings)).toEqual(['link']);
  });
});

describe('gnmic', () => {
  it("knows a counter under any vendor's path, split or not, and keeps a subinterface apart", () => {
    const event = gnmicEvent(0, 'out-octets', 5);
    const nokia = event.replace('/interfaces/interface/state/counters/', '/srl_nokia-interfaces:interface/statistics/');
    for (const text of [event, nokia, event.slice(1, -1)]) expect(links('gnmic', text)).toEqual(['edge/Ethernet1/tx']);
    expect(links('gnmic', event.replace('"source"', '"subinterface_index":"7","source"'))).toEqual([
      'edge/Ethernet1.7/tx',
    ]);
  });
});

describe('pmacct', () => {
  const timeOf = (stamp_inserted, timezone, sentAt) =>
    read('pmacct', pmacctRow(0, { stamp_inserted }), { timezone }, sentAt).samples[0]?.time;

  it('reads each form of stamp', () => {
    expect(timeOf('2026-01-01 01:00:00', 'Europe/Paris')).toBe(T0);
    expect(timeOf('2025-12-31T19:00:00-05:00', 'Europe/Paris')).toBe(T0);
    expect(timeOf('1767225600', 'Europe/Paris')).toBe(T0);
  });

  it("tells a repeated hour's two passes apart by when they were sent", () => {
    for (const hour of [0, 1]) {
      const time = Date.UTC(2025, 9, 26, hour, 30);
      expect(timeOf('2025-10-26 02:30:00', 'Europe/Paris', time + 70_000)).toBe(time);
    }
    expect(timeOf('2025-10-26 02:30:00', 'Europe/Paris', T0)).toBeUndefined();
  });

  it('skips the purge markers, and asks for kafka_history', () => {
    const lines = ['{"event_type":"purge_init"}', pmacctRow(0, { iface_out: 2 }), '{"event_type":"purge_close"}'];
    expect(read('pmacct', lines.join('\n'))).toMatchObject({
      samples: [{ link: 'edge/1/rx' }, { link: 'edge/2/tx' }],
      faults: [],
    });
    expect(read('pmacct', pmacctRow(0, { stamp_inserted: undefined })).faults[0].message).toContain('kafka_history');
  });
});

describe('goflow2', () => {
  it('makes no link of an unknown port, the device itself or a drop', () => {
    for (const out_if of [0, 0x3fffffff, 0x40000101])
      expect(links('goflow2', goflowFlow(0, { out_if }))).toEqual(['edge/1/rx']);
    expect(reasons('goflow2', goflowFlow(0, { in_if: 0 }))).toEqual(['link']);
    expect(links('goflow2', goflowFlow(0, { in_if: 0 }), { link: '{device}' })).toEqual(['edge/rx']);
  });

  it('falls back on the time of receipt', () => {
    const text = goflowFlow(3).replace(/("time_flow_\w+":)\d+/g, (_, key) => `${key}0`);
    expect(read('goflow2', text).samples).toMatchObject([{ start: T0 + 3000, time: T0 + 3000 }]);
  });
});

it('refuses deep nesting and an outsize message', () => {
  expect(reasons('gnmic', '['.repeat(200_000))).toEqual(['syntax']);
  expect(reasons('telegraf', `net,host=${'a'.repeat(4_000_000)}`)).toEqual(['syntax']);
  expect(reasons('telegraf', 'a'.repeat(5_000_000))).toEqual(['too-large']);
});

it.each([
  ['telegraf', (at) => telegrafLine(at, 100 * at, String.raw`eth\ 0`, ',packets_recv=9i,note="a \\" b"')],
  ['telegraf', (at) => telegrafJson(at, 100 * at)],
  ['gnmic', (at) => gnmicEvent(at, 'in-octets', 100 * at)],
  ['pmacct', (at) => pmacctRow(at, { stamp_inserted: `2026-01-01 00:00:0${at}` })],
  ['goflow2', (at) => goflowFlow(at, { lasts: 2, out_if: 2 })],
])('a mutated %s message ends as a named fault or in records that the service takes', (preset, message) => {
  const source = sourceOf(preset, { timezone: 'UTC' });
  const token = fc.constantFrom(...'\\",= {}[]:\n-.e09\0é', '', 'null', '1e999', '__proto__', '9'.repeat(19));
  const edit = fc.record({ which: fc.nat(3), at: fc.nat(300), cut: fc.nat(3), token });
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
    const texts = [0, 1, 2, 3].map(message);
    for (const { which, at, cut, token } of edits) {
      const place = at % (texts[which].length + 1);
      texts[which] = texts[which].slice(0, place) + token + texts[which].slice(place + cut);
    }
    const maker = new SlotMaker(source, { maxLinks: 100, expireAfter: 1e9 }, () => {});
    for (const { samples, faults } of texts.map((text) => messageReader(source)(Buffer.from(text), 0))) {
      for (const fault of faults) expect(fault.message.length).toBeLessThan(1200);
      for (const sample of samples) maker.add(sample, T0 + 1e7);
    }
    const records = [0, 1e6].flatMap((listened) => maker.endRound(listened, T0 + 1e7));
    for (const record of records) expect(parseSlotRecord(formatSlotRecord(record))).toEqual(record);
  });
  fc.assert(property, { seed: 5, numRuns: 300 });
});
