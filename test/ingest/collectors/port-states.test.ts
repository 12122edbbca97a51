import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatSender, parseSender } from '../../../src/store/bridge/sender-format.js';
import { convert, makerOf } from './maker.js';
import { slotsOf, T0, warningsOf } from './messages.js';

// Expected values are the counts and states that each test turns into messages.
const line = (at, fields, tags = 'ifName=p1') => `m,agent_host=edge,${tags} ${fields} ${T0 + 1000 * at}`;
const range = (length) => [...Array(length).keys()];
const LINK = 'edge/p1/tx';
/** Each slot's capacity in Mbit/s, negative while the port is down. */
const statesOf = (records, link = LINK) =>
  records
    .filter((record) => record.link === link)
    .flatMap(({ bytes, port }) =>
      Array(bytes.length).fill((port.capacity?.amount / 125_000) * (port.operStatus ? -1 : 1)),
    );
const event = (at, tags, values) =>
  JSON.stringify([{ name: 's', timestamp: 1e6 * (T0 + 1000 * at), tags: { source: 'edge', ...tags }, values }]);

describe("a port's speed and status", () => {
  it('are those of each slot, however the polls are batched and ordered', () => {
    const state = fc.constantFrom([100, 1], [1000, 1], [1000, 1], [0, 2], [0, 7]);
    const polls = fc.array(fc.tuple(state, fc.boolean()), { minLength: 2, maxLength: 12 });
    const property = fc.property(polls, (rest) => {
      const all = [[[100, 1], false], ...rest];
      const run = makerOf('telegraf');
      const batch = [];
      let last = 0;
      const expected = all.map(([[speed, status], flush], at) => {
        batch.unshift(line(at, `ifHCOutOctets=${at},ifHighSpeed=${speed},ifOperStatus=${status}`));
        if (flush) run.round(batch.splice(0));
        return speed ? (last = speed) : -last;
      });
      expect(statesOf(run.round(batch).quiet())).toEqual(expected.slice(1));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it.each([
    ['a speed that falls to -1 is down', [1000, 1000, -1, -1, 100], 1, [1000, -1000, -1000, 100]],
    ['a slot too full for the new speed keeps the old', [1000, 1000, 100, 100], 5e7, [1000, 1000, 100]],
    ['10 Gbit/s is real on a port that had another speed', [1000, 1000, 10_000], 1, [1000, 10_000]],
  ])('on Linux, %s', (_, speeds, step, expected) => {
    const lines = speeds.map((speed, at) => line(at, `bytes_sent=${step * at},speed=${speed}i`, 'interface=p1'));
    expect(statesOf(convert('telegraf', lines))).toEqual(expected);
  });

  it('leave a port out until it is first up', () => {
    const lines = [2, 2, 2, 1, 2].map((status, at) =>
      line(at, `ifHCOutOctets=7,ifHighSpeed=10,ifOperStatus=${status}`),
    );
    expect(convert('telegraf', lines.slice(0, 3))).toEqual([]);
    expect(statesOf(convert('telegraf', lines))).toEqual([10, -10]);
  });

  it("come from gnmic's events on change, which are dated long ago", () => {
    const state = (at, path, value) =>
      event(at, { interface_name: 'p1' }, { [`/interfaces/interface/${path}`]: value });
    const messages = [
      state(-9e5, 'ethernet/state/port-speed', 'openconfig-if-ethernet:SPEED_100GB'),
      state(-9e5, 'state/oper-status', 'UP'),
      ...range(5).map((at) => state(at, 'state/counters/out-octets', at)),
      state(2.5, 'state/oper-status', 'LOWER_LAYER_DOWN'),
    ];
    expect(statesOf(convert('gnmic', messages))).toEqual([1e5, 1e5, -1e5, -1e5]);
  });

  it('go on from the capacity in the checkpoint of an earlier release', () => {
    const run = makerOf('telegraf').round([line(0, 'ifHCOutOctets=0')]);
    const saved = JSON.parse(formatSender(run.maker.senders.get(LINK)));
    for (const added of ['port', 'portLog', 'linux']) delete saved.feed[added];
    saved.links[0][1].port.capacity = '125000000B/s';
    run.maker.senders.set(LINK, parseSender(JSON.stringify(saved)));
    expect(statesOf(run.round([line(1, 'ifHCOutOctets=0'), line(2, 'ifHCOutOctets=0,ifHighSpeed=0')]).quiet())).toEqual(
      [1000, -1000],
    );
  });
});

describe('what is virtual', () => {
  const isReal = (name, more = '', others = []) => {
    const tags = `ifName=${name.replaceAll(' ', '\\ ')}`;
    const lines = range(2).flatMap((at) =>
      [tags, ...others].map((each) => line(at, `ifHCOutOctets=${at},ifHighSpeed=1000${more}`, each)),
    );
    return statesOf(convert('telegraf', lines), `edge/${name}/tx`)[0] === 1000;
  };

  it('goes by whole names', () => {
    const real = ['london-uplink', 'tunis1', 'Broadcom NetXtreme', 'vlissingen', 'greenwich', 'california1', 'bond0'];
    const virtual = [
      'lo',
      'Loopback0',
      'tun0',
      'Tunnel10',
      'Vl20',
      'vlan 7',
      'br0',
      'br-3f2a',
      'veth9c1',
      'eth0.7',
      'irb',
    ];
    expect([...real, ...virtual].filter((name) => isReal(name))).toEqual(real);
  });

  it('goes by the type, except on Linux', () => {
    expect([isReal('tap1', ',ifType=6'), isReal('tap1', ',ifType=6', ['ifName=lo'])]).toEqual([true, false]);
  });
});

describe('discards', () => {
  it.each([3, 100])('are shared over a gap of %i slots, unless the counters restarted in it', (gap) => {
    const polls = (octets) => [
      line(0, 'ifHCOutOctets=500,ifOutDiscards=1'),
      line(1, 'ifHCOutOctets=600,ifOutDiscards=1'),
      line(1 + gap, `ifHCOutOctets=${octets},ifOutDiscards=${1 + 7 * gap}`),
    ];
    const records = convert('telegraf', polls(9000));
    expect(slotsOf(records, LINK)).toEqual([100, ...Array(gap).fill(null)]);
    expect(slotsOf(records, LINK, 'drops')).toEqual([0, ...Array(gap).fill(7)]);
    expect(slotsOf(convert('telegraf', polls(5)), LINK, 'drops')).toEqual([0, ...Array(gap).fill(null)]);
  });

  it("are among a switch's packets, but on Linux are not, and miss the queue", () => {
    const fields = (at) => `ifHCOutOctets=${at},ifHCOutUcastPkts=${100 * at},ifOutDiscards=${20 * at}`;
    const seen = (...ports) => {
      const records = convert(
        'telegraf',
        range(2).flatMap((at) => ports.map((port) => line(at, fields(at), `ifName=${port}`))),
      );
      return [...slotsOf(records, LINK, 'packets'), ...Object.keys(warningsOf(records, LINK))];
    };
    expect([seen('p1', 'lo0'), seen('p1', 'lo')]).toEqual([[80], [100, 'partial-drops']]);
  });
});

it.each([
  ['ifCounterDiscontinuityTime', [0, 0, 912_345, 912_345]],
  [
    'discontinuity-time',
    ['01T00:00:00.2', '01T00:00:00.9', '30T00:00:00.1', '30T00:00:00.4'].map((time) => `"2025-12-${time}Z"`),
  ],
])('a change of %s is a reset, though no counter fell', (name, values) => {
  const records = convert(
    'telegraf',
    values.map((value, at) => line(at, `ifHCOutOctets=${10 * at},${name}=${value}`)),
  );
  expect([slotsOf(records, LINK), Object.keys(warningsOf(records, LINK))]).toEqual([[10, null, 10], ['counter-reset']]);
});

it('two ports with one name are two links, and a port with a new index is still one', () => {
  const poll = (at, name, index) =>
    line(at, `ifHCOutOctets=${index > 2 ? at : index * at}`, `ifDescr=${name},ifIndex=${index}`);
  const run = makerOf('telegraf');
  for (const at of range(4)) run.round([poll(at, 'nic', 1), poll(at, 'nic', 2), poll(at, 'p1', at < 2 ? 5 : 6)]);
  const records = run.quiet();
  const links = [...new Set(records.map(({ link }) => link))].sort();
  expect(links.map((link) => [link, slotsOf(records, link)])).toEqual([
    ['edge/nic@1/tx', [1, 1]],
    ['edge/nic@2/tx', [2, 2, 2]],
    [LINK, [1, 1, 1]],
  ]);
});

describe("OpenConfig's queues", () => {
  const QUEUES = '/qos/interfaces/interface/output/queues/queue/state';
  const peaks = { voice: [9, 100, 0, 300, 50], data: [9, 4000, 7000, 2000, 0] };
  const messages = {
    gnmic: (at, queue, path, peak) =>
      event(
        at,
        { 'interface_interface-id': 'p1', queue_name: queue },
        {
          [`${path}/max-queue-len`]: `${peak}`,
          [`${path}/dropped-pkts`]: Math.round(at),
          [`${path}/transmit-octets`]: 5,
        },
      ),
    telegraf: (at, queue, path, peak) =>
      line(
        at,
        `max_queue_len=${peak}i,dropped_pkts=${Math.round(at)}i,transmit_octets=5i`,
        `interface_id=p1,name=${queue},path=openconfig:${path}`,
      ),
  };
  const counters = {
    gnmic: (at) => event(at, { interface_name: 'p1' }, { 'out-octets': 100 * at, 'out-discards': 0 }),
    telegraf: (at) => line(at, `out_octets=${100 * at}i,out_discards=0i`, 'name=p1'),
  };

  it.each(['gnmic', 'telegraf'].flatMap((preset) => [-0.2, 0, 0.2].map((offset) => [preset, offset])))(
    'add up from %s, %f s from the counters',
    (preset, offset) => {
      const run = makerOf(preset);
      for (const at of range(5)) {
        const queues = Object.entries(peaks).map(([queue, each]) =>
          messages[preset](at + offset, queue, QUEUES, each[at]),
        );
        run.round([
          counters[preset](at),
          ...queues,
          messages[preset](at, 'data', QUEUES.replace('output', 'input'), 1e6),
        ]);
      }
      const records = run.quiet();
      expect(slotsOf(records, LINK)).toEqual([100, 100, 100, 100]);
      expect(slotsOf(records, LINK, 'peakBacklog')).toEqual([4100, 7000, 2300, 50]);
      expect(slotsOf(records, LINK, 'drops').slice(1, 3)).toEqual([2, 2]);
    },
  );

  it.each([true, false])('are classes, with the counters of the port itself or without: %s', (withPort) => {
    const run = makerOf('gnmic');
    for (const at of range(5)) {
      const queues = Object.entries({ voice: 10, data: 80 }).map(([queue, bytes]) =>
        event(
          at,
          { 'interface_interface-id': 'p1', queue_name: queue },
          {
            [`${QUEUES}/transmit-octets`]: bytes * at,
            [`${QUEUES}/transmit-pkts`]: (bytes / 10) * at,
            [`${QUEUES}/dropped-pkts`]: queue === 'data' ? 3 * at : 0,
            [`${QUEUES}/ecn-marked-pkts`]: at,
          },
        ),
      );
      run.round([...queues, ...(withPort ? [counters.gnmic(at)] : [])]);
    }
    const records = run.quiet();
    const expected = {
      bytes: withPort ? 100 : 90,
      drops: 3,
      marks: 2,
      'bytes@voice': 10,
      'packets@data': 8,
      'drops@data': 3,
      'drops@voice': 0,
    };
    for (const [column, count] of Object.entries(expected))
      expect(slotsOf(records, LINK, column), column).toEqual(Array(4).fill(count));
    expect(records[0].port).toMatchObject({ counted: 'sent', overhead: 20 });
  });
});

describe('parts of a port are kept apart', () => {
  it("for gnmic's counters of each protocol", () => {
    const path = '/interfaces/interface/subinterfaces/subinterface';
    const values = (at) => ({
      [`${path}/state/counters/out-octets`]: 9000 * at,
      [`${path}/openconfig-if-ip:ipv6/state/counters/out-octets`]: 5 * at,
    });
    const records = convert(
      'gnmic',
      range(2).map((at) => event(at, { interface_name: 'p1', subinterface_index: '0' }, values(at))),
    );
    expect(slotsOf(records, 'edge/p1.0/tx')).toEqual([9000]);
  });

  it("for Telegraf's subinterfaces, with Cisco's hyphens too, though not for the index of an SNMP row", () => {
    const lines = range(2).flatMap((at) => [
      line(at, `out_octets=${900 * at}i`, 'name=p1'),
      line(at, `out_octets=${20 * at}i`, 'name=p1,index=7'),
      line(at, `state/counters/out-octets=${30 * at}i`, 'name=p1,index=8'),
      line(at, `ifHCOutOctets=${40 * at}i`, 'ifName=p2,index=2'),
    ]);
    const records = convert('telegraf', lines);
    expect(['p1', 'p1.7', 'p1.8', 'p2'].flatMap((port) => slotsOf(records, `edge/${port}/tx`))).toEqual([
      900, 20, 30, 40,
    ]);
  });
});

it('polls that fail with 0 or all ones are missing, and add no traffic', () => {
  const failed = { 2: '0', 3: '0', 4: '0', 7: '18446744073709551615' };
  const polls = range(10).map((at) => line(at, `ifHCOutOctets=${failed[at] ?? 5000 + 100 * at}u`));
  expect(slotsOf(convert('telegraf', polls), LINK)).toEqual([100, null, null, null, null, 100, null, null, 100]);
});

it("flows give their link's share of TCP, by bytes", () => {
  const flow = (proto, bytes) =>
    JSON.stringify({ time_received_ns: 1e6 * T0, sampler_address: 'edge', out_if: 1, sampling_rate: 1, proto, bytes });
  expect(convert('goflow2', [flow('TCP', 600), flow(6, 150), flow('UDP', 250)])[0].port.tcpShare).toBe(0.75);
  expect(convert('goflow2', [flow('TCP', 600), flow(undefined, 400)])[0].port.tcpShare).toBeUndefined();
});

it("gives a link its port's newest alias", () => {
  const polls = range(6).map((at) =>
    line(at, `ifHCOutOctets=${1000 * at}`, `ifName=p1,ifAlias=${at < 3 ? 'old' : 'To\\ Zürich'}`),
  );
  expect(convert('telegraf', polls).at(-1).port.description).toBe('To Zürich');
});
