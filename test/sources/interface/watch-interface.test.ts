// What `--interface` reads from real qdiscs, against the settings given to tc.
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually } from '../../harness/eventually.js';
import { startNamespace } from '../../harness/kernel/namespace.js';
import { lacks } from '../../harness/lacks.js';
import { scratchFile } from '../../support/scratch.js';

const dist = (path) => JSON.stringify(new URL(`../../../dist/${path}.js`, import.meta.url));
const PRINT_RECORDS = `import { watchInterface } from ${dist('sources/interface/watch-interface')};
import { formatSlotRecord } from ${dist('ingest/slot-record')};
watchInterface(process.argv[2], 100).records$.subscribe((record) => console.log(formatSlotRecord(record)));`;

/** Watches a new veth, after giving it the qdiscs in `commands`. */
async function watched(commands, name = 'v0') {
  const namespace = await startNamespace();
  onTestFinished(namespace.close);
  const create = async () => {
    await namespace.run('ip', 'link', 'add', 'name', name, 'numtxqueues', 2, 'type', 'veth', 'peer', 'name', 'v1');
    for (const end of [name, 'v1']) await namespace.run('ip', 'link', 'set', 'dev', end, 'up');
  };
  const tc = (command) => {
    const [object, verb, ...rest] = command.split(' ');
    return namespace.run('tc', object, verb, 'dev', name, ...rest);
  };
  await create();
  for (const command of commands) await tc(command);
  const { output } = namespace.start([process.execPath, scratchFile('watch.mjs', PRINT_RECORDS), name]);
  const latest = (way) => JSON.parse(output.stdout.split('\n').findLast((line) => line.includes(`/${way}"`)));
  const shows = (port) =>
    eventually(() => (expect(latest('tx').port).toEqual({ counted: 'sent', ...port }), latest('tx')));
  const all = (way) =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.includes(`/${way}"`))
      .map((line) => JSON.parse(line));
  return { namespace, create, tc, latest, all, shows };
}

const TBF = 'root handle 1: tbf rate 8mbit burst 3000 limit 25000';
const SHAPED = { capacity: '1000000B/s', overhead: '0B' };
const HTB = ['qdisc add root handle 1: htb default 1a', 'class add parent 1: classid 1:1 htb rate 8mbit'];
const leaf = (id) => `class add parent 1:1 classid 1:${id} htb rate 1mbit ceil 8mbit`;

describe.skipIf(await lacks('namespaces'))('a real qdisc', () => {
  test.each([
    ['tbf beside clsact', [`qdisc add ${TBF}`, 'qdisc add clsact'], { ...SHAPED, buffer: '25000B' }],
    ['tbf over pfifo', [`qdisc add ${TBF}`, 'qdisc add parent 1:1 pfifo limit 20'], { ...SHAPED, buffer: '20pkt' }],
    ['htb with one leaf', [...HTB, leaf('1a')], { ...SHAPED, buffer: '1000pkt' }],

    ['htb with no default class', [...HTB, leaf('1b')], {}, 'complex-qdisc'],
  ])('%s', async (_, commands, port, code) => {
    const record = await (await watched(commands)).shows(port);
    expect(record).toHaveProperty('drops');
    expect(record.warnings?.[0].code).toBe(code);
  });

  test("gives an htb's classes, each with its rule and its own counters", async () => {
    const { namespace, all, shows } = await watched([
      ...HTB,
      leaf('1a'),
      'class add parent 1:1 classid 1:1b htb rate 8bit ceil 8bit prio 2 quantum 3000',
      'qdisc add parent 1:1b bfifo limit 5000',
      'filter add parent 1: protocol ip u32 match ip dport 7 0xffff flowid 1:1b',
    ]);
    await shows({
      ...SHAPED,
      classes: [
        { name: '1:1a', priority: 0, weight: 12_500, assured: '125000B/s', ceiling: '1000000B/s', buffer: '1000pkt' },
        { name: '1:1b', priority: 2, weight: 3000, assured: '1B/s', ceiling: '1B/s', buffer: '5000B' },
      ],
    });
    await namespace.run(
      'sh',
      '-ec',
      'ip address add 192.0.2.1/24 dev v0; ip neighbour add 192.0.2.2 lladdr 2:0:0:0:0:2 dev v0',
    );
    // A reading that is late leaves its slots missing, so frames of 1,000 bytes are sent until some are seen dropped.
    const send = 'for n in $(seq 20); do printf %958s >/dev/udp/192.0.2.2/7; done';
    const total = (name, field) =>
      all('tx')
        .flatMap(({ classes }) => classes?.[name][field] ?? [])
        .reduce((sum, count) => sum + count, 0);
    await eventually(async () => (await namespace.run('bash', '-c', send), total('1:1b', 'drops') > 10), {
      interval: 500,
    });
    expect(total('1:1a', 'drops')).toBe(0);
    expect(all('tx').flatMap(({ classes }) => classes?.['1:1b'].backlog ?? [])).toContain(5000);
  });

  test('is followed as it is added, changed and replaced, on an interface with an odd name', async () => {
    const { tc, latest, shows } = await watched([], '"a#b\\');
    expect(await shows({})).not.toHaveProperty('drops');
    await tc(`qdisc add ${TBF}`);
    await shows({ ...SHAPED, buffer: '25000B' });
    await tc(`qdisc change ${TBF.replace('8mbit', '16mbit')}`);
    await shows({ ...SHAPED, capacity: '2000000B/s', buffer: '25000B' });
    await tc('qdisc replace root handle 2: bfifo limit 9000');
    await shows({ buffer: '9000B' });
    await eventually(() => expect(latest('tx').drops).toContain(0));
    expect(latest('rx').port).toEqual({ counted: 'sent' });
    expect(latest('rx')).not.toHaveProperty('drops');
  });

  test('is found again on an interface that was made anew', async () => {
    const { namespace, create, tc, shows } = await watched([`qdisc add ${TBF}`]);
    await shows({ ...SHAPED, buffer: '25000B' });
    await namespace.run('ip', 'link', 'delete', 'v0');
    await create();
    await tc('qdisc add root handle 1: mq');
    for (const queue of [1, 2]) await tc(`qdisc replace parent 1:${queue} pfifo_fast`);
    await shows({ buffer: '1000pkt' });
  });
});
