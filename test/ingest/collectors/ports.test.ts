import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { messageReader } from '../../../src/ingest/collectors/read-message.js';
import { convert, makerOf } from './maker.js';
import { gnmicEvent, goflowFlow, pmacctRow, slotsOf, sourceOf, T0, warningsOf } from './messages.js';

// Expected values are the counts that each test turns into messages, and Ethernet's framing (IEEE 802.3).
const line = (at, fields, port = 'p1') => `m,host=edge,interface=${port} ${fields} ${T0 + 1000 * at}`;
const polls = (fieldsAt, port = 'p1') => [0, 1, 2].map((at) => line(at, fieldsAt(at), port));

describe('discards', () => {
  it.each([
    ['ifHCOutOctets', 'ifOutDiscards', 'tx', []],
    ['ifHCInOctets', 'ifInDiscards', 'rx', ['partial-drops']],
    ['bytes_sent', 'drop_out', 'tx', ['partial-drops']],
  ])('%s brings %s', (bytes, drops, way, codes) => {
    const records = convert(
      'telegraf',
      polls((at) => `${bytes}=${100 * at}i,${drops}=${at * at}i`),
    );
    expect(slotsOf(records, `edge/p1/${way}`, 'drops')).toEqual([1, 3]);
    expect(Object.keys(warningsOf(records, `edge/p1/${way}`))).toEqual(codes);
  });

  it.each([-0.25, 0, 0.25])("gnmic's events count when they come apart, %f s from the octets", (offset) => {
    const run = makerOf('gnmic');
    for (let at = 0; at < 12; at++) {
      run.round([gnmicEvent(at, 'out-octets', 100 * at)]).round([gnmicEvent(at + offset, 'out-discards', 8 * at)]);
    }
    const records = run.quiet();
    expect(slotsOf(records, 'edge/Ethernet1/tx').slice(0, 10)).toEqual(Array(10).fill(100));
    expect(slotsOf(records, 'edge/Ethernet1/tx', 'drops').slice(1, 10)).toEqual(Array(9).fill(8));
  });

  it('never change the slots or the warnings of the traffic', () => {
    const reading = fc.constantFrom(null, 0, 7, 2 ** 32 - 1, -1, '"x"');
    const stray = fc.option(fc.constantFrom(-9000, -3, 0.5, 1.5));
    const property = fc.property(fc.array(fc.tuple(reading, stray), { minLength: 2, maxLength: 12 }), (rows) => {
      const run = makerOf('telegraf');
      rows.forEach(([drops, strayAt], at) => {
        const own = line(at, `ifHCOutOctets=${100 * at}${drops === null ? '' : `,ifOutDiscards=${drops}`}`);
        run.round(strayAt === null ? [own] : [own, line(strayAt, 'ifOutDiscards=3')]);
      });
      expect(slotsOf(run.quiet(), 'edge/p1/tx')).toEqual(Array(rows.length - 1).fill(100));
      expect(warningsOf(run.records, 'edge/p1/tx')).toEqual({});
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('do not count twice where the packets already include them', () => {
    const fields = { txPackets: 'sent+ifOutDiscards' };
    const [record] = convert(
      'telegraf',
      polls((at) => `sent=${5 * at},ifOutDiscards=${at}`),
      { fields },
    );
    expect([[...record.packets], record.drops]).toEqual([[6, 6], undefined]);
  });

  it('do not hide that the traffic goes by an unknown name', () => {
    const { faults } = messageReader(sourceOf('telegraf'))(Buffer.from(line(0, 'octets_out=1,ifOutDiscards=1')), 0);
    expect(faults).toMatchObject([{ reason: 'no-counts' }]);
  });
});

describe('the port', () => {
  it.each([
    ['xe-0/0/1', 'ifHCOutOctets', 'ifHighSpeed=10000,ifSpeed=4294967295', 20, 1e10],
    ['Se0', 'ifOutOctets', 'ifHighSpeed=2,ifSpeed=1544000', 20, 1_544_000],
    ['Te1', 'ifHCOutOctets', 'ifSpeed=4294967295', 20, undefined],
    ['Te1', 'ifHCOutOctets', 'ifHighSpeed=0', 20, undefined],
    ['Vlan10', 'ifHCOutOctets', 'ifHighSpeed=1000', 20, undefined],
    ['uplink', 'ifHCOutOctets', 'ifHighSpeed=1000,ifType=131', 20, undefined],
    ['eth0', 'bytes_sent', 'speed=1000i', 24, 1e9],
    ['eth0', 'bytes_sent', 'speed=-1i', 24, undefined],
    ['eth0', 'bytes_sent', 'speed=10000i', 24, undefined],
    ['enp3s0f1', 'bytes_sent', 'speed=10000i', 24, 1e10],
    ['tun0', 'bytes_sent', 'speed=10i', 24, undefined],
    ['lo', 'bytes_sent', 'speed=-1i', 0, undefined],
  ])('%s with %s and %s', (name, counter, speed, overhead, bits) => {
    const [{ port }] = convert(
      'telegraf',
      polls((at) => `${counter}=${at},${speed}`, name),
    );
    const capacity = bits && { amount: bits / 8, per: 'second', unit: 'bytes' };
    expect(port).toEqual({ counted: 'sent', overhead, capacity });
  });

  it('has the line rate where it states no speed', () => {
    const settings = { counterBits: 32, lineRate: '100Mbit/s' };
    const amountOf = (more) =>
      convert(
        'telegraf',
        polls((at) => `ifOutOctets=${at}${more}`),
        settings,
      )[0].port.capacity.amount;
    expect([amountOf(''), amountOf(',ifSpeed=10000000')]).toEqual([12_500_000, 1_250_000]);
  });

  it.each([
    ['goflow2', goflowFlow(0.5), 38],
    ['goflow2', goflowFlow(0.5, { type: 'SFLOW_5' }), 20],
    ['pmacct', pmacctRow(0), 38],
  ])('of flows has the framing that their bytes lack (%#)', (preset, message, overhead) => {
    expect(convert(preset, [message])[0].port).toMatchObject({ counted: 'sent', overhead });
  });
});
