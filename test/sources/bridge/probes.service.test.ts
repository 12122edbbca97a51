import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { createTopic, eventually, freePort, lacks, program, shared } from '../../harness/services.js';
import { flowsOf, PORT, reaches, setUp } from './bridge.js';

const skip = await lacks('kafka', 'redis', 'promtool');

it.skipIf(skip)('says what it waits for, counts what it reads, and listens only where it is told to', async () => {
  const { config, records, send, start, topicOf } = await setUp({ flows: { preset: 'goflow2' } });
  const [port, late] = [await freePort(), topicOf('late')];
  const [flows] = config.bridge.sources;
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  const first = start({ bridge: { port, sources: [flows, { ...flows, topic: late }] } });
  await eventually(async () =>
    expect(await (await get('/readyz')).json()).toEqual({ error: `${late}: the topic does not exist` }),
  );
  expect([(await get('/readyz')).status, (await get('/healthz')).status]).toEqual([503, 200]);
  await createTopic(shared.brokers, late, 1);
  await send('flows', [...flowsOf([2, 3]), '{oops']);
  await reaches(records, PORT, 'packets', [2, 3]);
  await eventually(async () => (await get('/readyz')).ok);

  const input = await (await get('/metrics')).text();
  expect(execFileSync(await program('promtool'), ['check', 'metrics'], { input, encoding: 'utf8' })).toBe('');
  const topic = `topic="${flows.topic}"`;
  const expected = [
    'ready 1',
    `reading{${topic}} 1`,
    `messages_total{${topic}} 6`,
    `samples_total{${topic}} 5`,
    `unreadable_total{${topic},reason="syntax"} 1`,
    `lag_messages{${topic}} 0`,
  ];
  expect(input.split('\n')).toEqual(expect.arrayContaining(expected.map((line) => `tailcast_bridge_${line}`)));

  // As in a file that is shared with `serve`, whose port is taken.
  const [second, rival] = [start({ http: { port } }), start({ bridge: { port, sources: [flows] } })];
  await eventually(() => second.said('standing by') || second.said('reading'));
  await eventually(() => rival.child.exitCode !== null);
  expect((await rival.stop()).stderr).toContain(`cannot listen on 127.0.0.1:${port}`);
  expect((await Promise.all([first.stop(), second.stop()])).map(({ status }) => status)).toEqual([0, 0]);
});

it.skipIf(skip)('prints no warning of too many listeners with a dozen sources', async () => {
  const { start, topicOf } = await setUp({});
  const sources = Array.from({ length: 12 }, (_, at) => ({ topic: topicOf(at), preset: 'goflow2', slot: '1s' }));
  const { logs, stop } = start({ bridge: { sources } });
  const failing = () => logs().filter(({ msg }) => msg.startsWith('not reading'));
  await eventually(() => failing().length >= 2 * sources.length);
  expect(await stop()).toMatchObject({ status: 0, stderr: '' });
});
