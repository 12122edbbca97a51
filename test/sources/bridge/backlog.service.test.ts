import { describe, expect, it } from 'vitest';
import { eventually, lacks } from '../../harness/services.js';
import { goflowFlow, slotsOf, warningsOf } from '../../ingest/collectors/messages.js';
import { flowsOf, PORT, reaches, setUp } from './bridge.js';

// Expected values are the counts that were turned into messages. `slotsOf` fails on a slot sent with two values.
describe.skipIf(await lacks('kafka', 'redis'))('the bridge', () => {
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

  it('sends as missing the slots whose flows Kafka has partly deleted', async () => {
    const { admin, records, send, start, topicOf } = await setUp({ flows: { preset: 'goflow2' } });
    for (const partition of [0, 1]) await send('flows', flowsOf(Array(20).fill(1)), () => partition);
    await admin.fetchTopicOffsets(topicOf('flows'));
    await admin.deleteTopicRecords({ topic: topicOf('flows'), partitions: [{ partition: 1, offset: '10' }] });
    start();
    await reaches(records, PORT, 'packets', [...Array(12).fill(null), ...Array(8).fill(2)]);
  });
});
