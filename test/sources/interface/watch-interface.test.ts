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
  return { namespace, create, tc, latest, shows };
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
    ['htb with two leaves', [...HTB, leaf('1a'), leaf('1b')], SHAPED, 'complex-qdisc'],
    ['htb with no default class', [...HTB, leaf('1b')], {}, 'complex-qdisc'],
  ])('%s', async (_, commands, port, code) => {
    const record = await (await watched(commands)).shows(port);
    expect(record).toHaveProperty('drops');
    expect(record.warnings?.[0].code).toBe(code);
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
