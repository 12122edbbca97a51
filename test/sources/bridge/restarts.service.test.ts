import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { eventually, lacks } from '../../harness/services.js';
import { rising, telegrafLine } from '../../ingest/collectors/messages.js';
import { burstyCounts } from '../../support/traffic.js';
import { flowsOf, PORT, reaches, setUp } from './bridge.js';

// Expected values are the counts that were turned into messages. `slotsOf` fails on a slot sent with two values.
describe.skipIf(await lacks('kafka', 'redis'))('the bridge', () => {
  it('neither loses nor doubles a count through a standby, SIGKILL, a freeze and SIGTERM', async () => {
    const { records, send, start } = await setUp({
      flows: { preset: 'goflow2', lateness: '2s' },
      polls: { preset: 'telegraf', lateness: '2s' },
    });
    const counts = burstyCounts(20_000).map((count) => count + 3);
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
});
