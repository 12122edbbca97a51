import { describe, expect, it } from 'vitest';
import { convert } from './maker.js';
import { slotsOf, T0 } from './messages.js';

// Expected values are the counts that each test turns into messages.
describe('gnmic', () => {
  const under = (path, values) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [`${path}/${name}`, value]));
  const events = (tags, path, steps) =>
    [0, 1, 2].map((at) => {
      const values = Object.fromEntries(Object.entries(steps).map(([name, step]) => [name, String(at * step)]));
      const event = { name: 'ports', timestamp: 1e6 * (T0 + 1000 * at), tags: { source: 'edge', ...tags } };
      return JSON.stringify([{ ...event, values: under(path, values) }]);
    });
  const nokia = { 'out-octets': 9000, 'out-packets': 12, 'out-discards': 2 };
  // OpenConfig's unicast packets include those that were discarded.
  const openConfig = { 'out-octets': 9000, 'out-unicast-pkts': 13, 'out-multicast-pkts': 1, 'out-discards': 2 };
  const eos = { outOctets: 9000, outUcastPkts: 13, outMulticastPkts: 1, outDiscards: 2 };
  const counters = '/interfaces/interface/state/counters';

  it.each([
    ['an SR OS port', { 'port_port-id': '1/1/c2/1' }, '/state/port/statistics', nokia, 'edge/1/1/c2/1'],
    ['an SR OS LAG', { 'lag_lag-name': 'lag-7' }, '/state/lag/statistics', nokia, 'edge/lag-7'],
    [
      'SR Linux',
      { interface_name: 'ethernet-1/3' },
      '/srl_nokia-interfaces:interface/statistics',
      { 'out-octets': 9000, 'out-unicast-packets': 11, 'out-broadcast-packets': 1, 'out-discarded-packets': 2 },
      'edge/ethernet-1/3',
    ],
    ["Arista's OpenConfig", { interface_name: 'Ethernet3/1' }, counters, openConfig, 'edge/Ethernet3/1'],
    [
      "Arista's own paths",
      {},
      'eos_native:/Smash/counters/ethIntf/SandCounters/current/counter/Ethernet3/1/statistics',
      eos,
      'edge/Ethernet3/1',
    ],
    ['CloudVision', { interface_name: 'Ethernet2', target: 'JPE0042' }, counters, openConfig, 'JPE0042/Ethernet2'],
    ['SONiC', { interface_name: 'Ethernet8', target: 'OC_YANG' }, counters, openConfig, 'edge/Ethernet8'],
  ])('is read from %s', (_, tags, path, steps, name) => {
    const records = convert('gnmic', events(tags, path, steps));
    expect(['bytes', 'packets', 'drops'].map((unit) => slotsOf(records, `${name}/tx`, unit))).toEqual([
      [9000, 9000],
      [12, 12],
      [2, 2],
    ]);
  });

  it("keeps a gateway's name for the device if the source's fields say so", () => {
    const messages = events({ interface_name: 'Ethernet2', target: 'JPE0042' }, counters, openConfig);
    expect(convert('gnmic', messages, { fields: { device: 'source' } })[0].link).toBe('edge/Ethernet2/tx');
  });
});

describe('goflow2 1.x', () => {
  const second = T0 / 1000;
  const flow = { SamplerAddress: 'edge', InIf: 3, OutIf: 4, SequenceNum: 1, TimeReceived: second + 4 };

  it('is read with times in seconds, and the framing of sFlow', () => {
    const times = { TimeFlowStart: second, TimeFlowEnd: second, TimeFlowStartMs: 0, TimeFlowEndMs: 0 };
    const sample = { ...flow, ...times, Type: 'SFLOW_5', SamplingRate: 100, Packets: 1, Bytes: 90 };
    const records = convert('goflow2', [JSON.stringify(sample)]);
    expect(records).toMatchObject(
      ['edge/3/rx', 'edge/4/tx'].map((link) => ({ link, start: T0, port: { overhead: 20 } })),
    );
    expect(slotsOf(records, 'edge/4/tx')).toEqual([9000]);
  });

  it('is read with times in milliseconds where it has them', () => {
    const times = {
      TimeFlowStart: second,
      TimeFlowEnd: second + 2,
      TimeFlowStartMs: T0 + 500,
      TimeFlowEndMs: T0 + 2500,
    };
    const record = { ...flow, ...times, Type: 'IPFIX', SamplingRate: 1, Packets: 4, Bytes: 400 };
    expect(slotsOf(convert('goflow2', [JSON.stringify(record)]), 'edge/3/rx')).toEqual([100, 200, 100]);
  });
});
