import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { linePort, transmitPort } from '../../../src/sources/interface/describe-port.js';
import { readDevice } from '../../../src/sources/interface/device.js';
import { htbRate, parseHtbClasses } from '../../../src/sources/interface/htb.js';
import { parseQdiscs, showCommand } from '../../../src/sources/interface/qdisc.js';
import { classCounters, portCounters } from '../../../src/sources/interface/queue-counters.js';
import { formatPortFacts } from '../../../src/ingest/port-facts.js';
import { scratchFolder } from '../../support/scratch.js';

const GIGABIT = { lineRate: 125e6, ethernet: true, mtu: 1500, txQueueLength: 1000 };
const COUNTERS = { bytes: 0, packets: 0, drops: 0, overlimits: 0, requeues: 0, backlog: 0, qlen: 0 };
/** The keys are those of fq_codel_print_opt and fq_codel_print_xstats in iproute2; no kernel printed this. */
const FQ_CODEL = {
  kind: 'fq_codel',
  handle: '0:',
  options: { limit: 10240, flows: 1024, quantum: 1514, target: 4999, interval: 99999, ecn: true, drop_batch: 64 },
  maxpacket: 1514,
  drop_overlimit: 0,
};

function described(...qdiscs) {
  const line = JSON.stringify(qdiscs.map((qdisc) => ({ ...COUNTERS, ...qdisc })));
  const { port, warning } = transmitPort({ qdiscs: parseQdiscs(line, 'eth0'), classes: '', device: GIGABIT });
  return { ...formatPortFacts(port), warning: warning?.code };
}

test('fq_codel, alone or under mq, has the line rate with framing, and is an AQM with its limit for a buffer', () => {
  const port = { counted: 'sent', capacity: '125000000B/s', overhead: '24B', buffer: '10240pkt', aqm: 'true' };
  expect(described({ ...FQ_CODEL, root: true })).toEqual(port);
  const queues = [':1', ':2'].map((parent) => ({ ...FQ_CODEL, parent }));
  expect(described({ kind: 'mq', handle: '0:', root: true }, ...queues)).toEqual(port);
});

test('a shaper faster than the line does not set the capacity', () => {
  const tbf = (rate) => described({ kind: 'tbf', handle: '1:', root: true, options: { rate, limit: 9000 } });
  expect(tbf(250e6)).toMatchObject({ capacity: '125000000B/s', overhead: '24B', buffer: '9000B' });
  expect(tbf(25e6)).toMatchObject({ capacity: '25000000B/s', overhead: '0B', buffer: '9000B' });
});

test('a qdisc whose settings are not read comes with a warning', () => {
  expect(described({ kind: 'hfsc', handle: '1:', root: true })).toMatchObject({ warning: 'complex-qdisc' });
});

// The keys are those that iproute2's source prints.
test.each([
  ['cake', { bandwidth: 6.25e6, overhead: 44 }, { capacity: '6250000B/s', overhead: '30B', aqm: 'true' }],
  ['cake', { bandwidth: 6.25e6, overhead: 0, raw: true }, { capacity: '6250000B/s', overhead: '0B' }],
  ['cake', { bandwidth: 'unlimited' }, { capacity: '125000000B/s', aqm: 'true', warning: undefined }],
  ['fq', { limit: 10_000, flow_limit: 100 }, { buffer: '100pkt', aqm: undefined, warning: 'complex-qdisc' }],
  ['pie', { limit: 1000, target: 15_000 }, { buffer: '1000pkt', aqm: 'true' }],
  ['red', { limit: 400_000, min: 30_000, max: 90_000 }, { buffer: '400000B', aqm: 'true' }],
])('%s with %j', (kind, options, port) => {
  expect(described({ kind, handle: '1:', root: true, options })).toMatchObject(port);
});

test("a prio's bands under a shaper are classes, with their counters, and an AQM's marks count", () => {
  const qdiscs = [
    { kind: 'tbf', handle: '1:', root: true, options: { rate: 1e6 }, drops: 9 },
    { kind: 'prio', handle: '2:', parent: '1:1', options: { bands: 2 } },
    { kind: 'cake', handle: '3:', parent: '2:2', drops: 7, tins: [{ ecn_mark: 5, ack_drops: 3 }, { ecn_mark: 1 }] },
    { kind: 'pfifo', handle: '0:', parent: '2:1', options: { limit: 50 }, drops: 2 },
  ];
  expect(described(...qdiscs)).toMatchObject({
    capacity: '1000000B/s',
    classes: [
      { name: '2:1', priority: 0, buffer: '50pkt' },
      { name: '2:2', priority: 1 },
    ],
  });
  expect(Object.fromEntries(classCounters(qdiscs))).toMatchObject({ '2:1': { drops: 2 }, '2:2': { drops: 4 } });
  expect(portCounters(qdiscs[0], qdiscs)).toMatchObject({ drops: 6, marks: 6 });
});

test.each([
  ['a top class cannot borrow', ['1:1 root rate 8Kbit ceil 80Kbit'], 1000],
  ['a leaf borrows to its ceiling', ['1:1 root rate 8Mbit ceil 8Mbit', '1:2 parent 1:1 rate 8bit ceil 4Mbit'], 5e5],
  ['or to what its parent has', ['1:1 root rate 8Mbit ceil 8Mbit', '1:2 parent 1:1 rate 8bit ceil 1Gbit'], 1e6],
  ['but keeps its own rate', ['1:1 root rate 8Mbit ceil 8Mbit', '1:2 parent 1:1 rate 16Mbit ceil 16Mbit'], 2e6],
  ['top classes add up', ['1:1 root rate 8Gbit ceil 8Gbit', '1:2 root rate 8Gbit ceil 8Gbit'], 2e9],
])('htb: %s', (_, lines, rate) => {
  expect(htbRate(parseHtbClasses(lines.map((line) => `class htb ${line} \n`).join(''), '1:'))).toBe(rate);
});

test.each([
  ['[{"kind":"tbf","options":{rate 1Mbit }}]', 'no valid JSON'],
  ['{}', 'no valid JSON'],
  ['[]', 'no queue'],
  ['[{"kind":"tbf","root":true,"bytes":1,"packets":1}]', 'drops'],
])('%s is refused', (line, message) => expect(() => parseQdiscs(line, 'eth0')).toThrow(message));

test.each(['a#b', '"a', 'a\\', 'a\nqdisc'])('the name %j is never written into a batch', (name) => {
  expect(showCommand(name)).toBe('qdisc show invisible');
});

test('only hardware, and what rests on hardware alone, has a line rate', () => {
  const sysfs = scratchFolder();
  const lower = { eth0: [], veth0: [], bond0: ['eth0'], vlan7: ['bond0'], br0: ['eth0', 'veth0'] };
  for (const [name, below] of Object.entries(lower)) {
    mkdirSync(`${sysfs}/${name}`);
    writeFileSync(`${sysfs}/${name}/speed`, '10000\n');
    for (const other of below) symlinkSync(`../${other}`, `${sysfs}/${name}/lower_${other}`);
  }
  mkdirSync(`${sysfs}/eth0/device`);
  const rates = Object.keys(lower).map((name) => linePort(readDevice(name, sysfs)).capacity?.amount);
  expect(rates).toEqual([1.25e9, undefined, 1.25e9, 1.25e9, undefined]);
});
