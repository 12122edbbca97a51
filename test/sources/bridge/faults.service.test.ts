import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { eventually, lacks } from '../../harness/services.js';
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
} from '../../ingest/collectors/messages.js';
import { startService } from '../../support/service.js';
import { burstyCounts } from '../../support/traffic.js';
import { setUp } from './bridge.js';

// Expected values are the counts that were turned into messages. All rows share one bridge and one service.
const polls = (port, readings) =>
  readings.flatMap((bytes, at) => (bytes === null ? [] : telegrafLine(at, bytes, port)));
const COUNTS = burstyCounts(600).map((count) => count + 1);
const SHUFFLED = rising(COUNTS.slice(0, 30))
  .map((value, at) => ({ place: at + 7 * (at % 3), event: gnmicEvent(at, 'out-unicast-pkts', value) }))
  .sort((one, other) => one.place - other.place)
  .map(({ event }) => event);
const random = seededRandom(5);
const SAMPLES = COUNTS.map(() => random.poisson(5) + 1);
const STEPPED = Array.from({ length: 30 }, (_, at) => (at % 3 === 2 ? 300 : 0));
const SNMP = [2 ** 32 - 4, 2 ** 32 - 2, 3, null, 8, 8, 0, 2].map((discards, at) => {
  const fields = `ifHCOutOctets=${2 ** 40 + 100 * at}u,ifHighSpeed=1000i${discards === null ? '' : `,ifOutDiscards=${discards}u`}`;
  return `interface,agent_host=switch,ifName=Gi0/1 ${fields} ${T0 / 1000 + at}`;
});

const ROWS = [
  {
    row: 'discards that wrap, go missing and are cleared cost the traffic nothing',
    send: ['telegraf', SNMP],
    link: 'switch/Gi0/1/tx',
    slots: Array(7).fill(100),
  },
  {
    row: 'a reboot is a gap, not a wrap',
    send: ['telegraf', polls('reboot', [2 ** 32 - 300, 2 ** 32 - 200, 50, 150])],
    link: 'edge/reboot/rx',
    slots: [100, null, 100],
    warning: ['counter-reset', '1 so far'],
  },
  {
    row: 'a declared 32-bit counter wraps only within the line rate',
    send: ['narrow', polls('wrap', [2 ** 32 - 300, 2 ** 32 - 200, 50, 150, 20, 120])],
    link: 'edge/wrap/rx',
    slots: [100, 250, 100, null, 100],
    warning: ['counter-reset', '1 so far'],
  },
  {
    row: 'a missed poll is missing slots, not a peak',
    send: ['telegraf', polls('missed', [0, 100, null, 300, 400])],
    link: 'edge/missed/rx',
    slots: [100, null, null, 100],
    warning: ['missed-polls', '2 s'],
  },
  {
    row: 'a counter that refreshes every 3 s is warned of',
    send: ['telegraf', polls('stepped', rising(STEPPED))],
    link: 'edge/stepped/rx',
    slots: STEPPED,
    warning: ['coarse-counter', 'finer than the counter'],
  },
  {
    row: 'unknown sampling rates are counted and shown',
    send: [
      'goflow2',
      [1, 0, 0, 1].map((sampling_rate, at) => goflowFlow(at, { sampler_address: 'unknown', sampling_rate })),
    ],
    link: 'unknown/1/rx',
    slots: [100, null, null, 100],
    warning: ['unknown-sampling-rate', '2 so far'],
  },
  {
    row: 'a long flow is spread over its duration',
    send: ['goflow2', [goflowFlow(4.5, { sampler_address: 'long', lasts: 4, bytes: 4000, out_if: 2 })]],
    link: 'long/2/tx',
    slots: [500, 1000, 1000, 1000, 500],
    warning: ['spread-flows', 'bursts cannot be seen'],
  },
  {
    row: 'unkeyed samples are put in order',
    send: ['gnmic', SHUFFLED],
    link: 'edge/Ethernet1/tx',
    unit: 'packets',
    slots: COUNTS.slice(0, 30),
  },
  {
    row: 'counters above 2⁵³ give exact differences',
    send: ['telegraf', rising([1, 3, 5], 2n ** 63n + 1n).map((octets, at) => telegrafJson(at, octets))],
    link: 'edge/xe0/rx',
    slots: [1, 3, 5],
  },
  {
    row: 'scaled sampling is flagged',
    send: [
      'goflow2',
      SAMPLES.flatMap((count, at) => Array(count).fill(goflowFlow(at + 0.5, { type: 'SFLOW_5', sampling_rate: 1024 }))),
    ],
    link: 'edge/1/rx',
    unit: 'packets',
    slots: SAMPLES.map((count) => 1024 * count),
    warning: ['sampled', 'adds 1023'],
  },
  {
    row: "pmacct's rows of one bin add up",
    send: [
      'pmacct',
      [`${pmacctRow(0, { iface_in: 9 })}\n${pmacctRow(60, { iface_in: 9 })}`, pmacctRow(0, { iface_in: 9, bytes: 7 })],
    ],
    link: 'edge/9/rx',
    slots: [1070, 1000],
    warning: ['sampled', '1 packet in 10'],
  },
  {
    row: 'a slot too coarse for the buffer is warned of',
    send: ['telegraf', polls('coarse', rising(COUNTS.map((count) => 1e6 * count)))],
    link: 'edge/coarse/rx',
    slots: COUNTS.map((count) => 1e6 * count),
  },
];

describe.skipIf(await lacks('kafka', 'redis'))('the faults that collectors bring', () => {
  it('each gets its right slots, and its warning in the report and the log', async () => {
    const { config, records, send, start, topicOf } = await setUp({
      telegraf: { preset: 'telegraf' },
      narrow: { preset: 'telegraf', counterBits: 32, lineRate: '100Mbit/s' },
      gnmic: { preset: 'gnmic' },
      pmacct: { preset: 'pmacct', slot: '1min' },
      goflow2: { preset: 'goflow2' },
    });
    await send('goflow2', [Buffer.from('2a08011080d0c4ae9ec8a8c318', 'hex'), '{"bytes":', null], () => 1);
    for (const row of ROWS) await send(...row.send);
    const bridge = start();
    const links = [{ match: 'edge/coarse/*', capacity: '1Gbit/s', buffer: '1ms' }];
    const service = await startService({ ...config, defaults: { window: 1024, horizon: 256 }, links });

    const warnings = {};
    for (const { row, link, unit, slots, warning = [] } of ROWS) {
      await eventually(() => expect(slotsOf(records, link, unit), row).toEqual(slots), { interval: 250 });
      const [code, words] = warning;
      expect(Object.keys(warningsOf(records, link)), row).toEqual(warning.slice(0, 1));
      warnings[link] = (await service.reportAt(link, slots.filter((count) => count !== null).length)).warnings;
      if (!code) continue;
      expect(warnings[link], row).toContainEqual({ code, message: expect.stringContaining(words) });
      expect(bridge.logs(), row).toContainEqual(expect.objectContaining({ level: 'warn', link, code }));
    }
    expect(slotsOf(records, 'switch/Gi0/1/tx', 'drops')).toEqual([2, 5, 2.5, 2.5, 0, null, 2]);
    const port = { capacity: '125000000B/s', overhead: '20B', counted: 'sent' };
    expect(records.find(({ link }) => link === 'switch/Gi0/1/tx').port).toEqual(port);
    expect(warnings['edge/coarse/rx'].map(({ code }) => code)).toContain('slot-too-coarse');
    expect(records.every(({ key, link }) => key === link)).toBe(true);
    expect(await service.metric('tailcast_records_rejected_total')).toBeFalsy();

    expect((await bridge.stop()).status).toBe(0);
    const logs = bridge.logs().filter(({ topic }) => topic === topicOf('goflow2'));
    const protobuf = { reason: 'binary', partition: 1, offset: 0, error: expect.stringContaining('-format=json') };
    expect(logs).toContainEqual(expect.objectContaining(protobuf));
    expect(logs.at(-1)).toMatchObject({ unreadable: { binary: 1, syntax: 1 }, doubts: { 'unknown-sampling-rate': 2 } });
  });
});
