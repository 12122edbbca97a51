import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { eventually, lacks } from '../../harness/services.js';
import { goflowFlow, rising, slotsOf, telegrafLine, warningsOf } from '../../ingest/collectors/messages.js';
import { burstyCounts } from '../../support/traffic.js';
import { setUp } from './bridge.js';

// Expected values are the counts that were turned into messages. `slotsOf` fails on a slot sent with two values.
const PORT = 'edge/1/rx';
const flowsOf = (counts, first = 0) => counts.flatMap((count, at) => Array(count).fill(goflowFlow(first + at + 0.5)));
const countsOf = (slots) => burstyCounts(slots).map((count) => count + 3);
const reaches = (records, link, unit, counts) =>
  eventually(() => expect(slotsOf(records, link, unit)).toEqual(counts), { timeout: 40_000 });

describe.skipIf(await lacks('kafka', 'redis'))('the bridge', () => {
  it('neither loses nor doubles a count through a standby, SIGKILL, a freeze and SIGTERM', async () => {
    const { records, send, start } = await setUp({
      flows: { preset: 'goflow2', lateness: '2s' },
      polls: { preset: 'telegraf', lateness: '2s' },
    });
    const counts = countsOf(5000);
    const readings = rising(counts);
    let [slots, sending] = [0, true];
    await send('polls', [telegrafLine(0, readings[0])]);
    const sender = (async () => {
      for (; sending; await sleep(50)) {
        await send('flows', flowsOf([counts[slots]], slots));
        await send('polls', [telegrafLine(slots + 1, readings[slots + 1])], () => slots % 3);
        slots++;
      }
    })();
    const progress = (sent = records.length) => eventually(() => records.length > sent + 2);

    const first = start();
    await progress();
    const second = start();
    await eventually(() => second.said('standing by'));
    await progress();
    expect(second.said('reading')).toBe(false);
    await first.stop('SIGKILL');
    const third = start();
    await eventually(() => second.said('reading'));
    await progress();
    second.child.kill('SIGSTOP');
    await eventually(() => third.said('reading'));
    second.child.kill('SIGCONT');
    await progress();
    sending = false;
    await sender;
    expect((await third.stop()).status).toBe(0);

    await reaches(records, PORT, 'packets', counts.slice(0, slots));
    await reaches(records, 'edge/eth0/rx', 'bytes', counts.slice(0, slots));
  });

  it('reads an uneven backlog in time order, past an idle partition, misdated flows and a SIGKILL', async () => {
    const { records, send, start } = await setUp({ flows: { preset: 'goflow2' } });
    const slots = 30_000;
    // Several times what the bridge holds open. Read side by side, the partitions would be 20,000 slots apart.
    const strays = Array(20).fill(goflowFlow(90_000));
    await send('flows', flowsOf(Array(slots).fill(1)).toSpliced(100, 0, ...strays), () => 0);
    await send('flows', flowsOf(Array(slots).fill(3)), () => 1);
    const first = start();
    await eventually(() => records.length > 0, { interval: 10 });
    await first.stop('SIGKILL');
    expect(slotsOf(records, PORT).length).toBeLessThan(slots);
    start();
    await reaches(records, PORT, 'packets', [...Array(slots).fill(4), ...Array(60_000).fill(null), 20]);
    expect(warningsOf(records, PORT)).toEqual({});
  });

  it('waits for a partition that lags, and without Redis sends the same slots again', async () => {
    const { records, send, start } = await setUp({ flows: { preset: 'goflow2', lateness: '3s' } });
    const flows = flowsOf(Array(100).fill(1));
    const first = start({ redis: {} });
    await eventually(() => first.said('reading'));
    await send('flows', flows, () => 0);
    await sleep(700);
    await send('flows', flows, () => 1);
    await reaches(records, PORT, 'packets', Array(100).fill(2));
    await first.stop();
    await send('flows', flowsOf([5], 100));
    start({ redis: {} });
    await reaches(records, PORT, 'packets', [...Array(100).fill(2), 5]);
  });

  it('sends as missing the slots whose flows Kafka has partly deleted', async () => {
    const { admin, records, send, start, topicOf } = await setUp({ flows: { preset: 'goflow2' } });
    for (const partition of [0, 1]) await send('flows', flowsOf(Array(20).fill(1)), () => partition);
    await admin.fetchTopicOffsets(topicOf('flows'));
    await admin.deleteTopicRecords({ topic: topicOf('flows'), partitions: [{ partition: 1, offset: '10' }] });
    start();
    await reaches(records, PORT, 'packets', [...Array(12).fill(null), ...Array(8).fill(2)]);
  });
});
