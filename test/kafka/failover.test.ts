import { setImmediate as yieldToIo } from 'node:timers/promises';
import { expect, it } from 'vitest';
import '../../src/kafka/client.js';
import { requireInternal } from '../../src/kafka/internals.js';

// No real cluster can be made to change its brokers in the very turn of a stop, so kafkajs's runner gets a stand-in group.
it('ends the fetchers of a consumer that is stopped as the set of brokers changes', async () => {
  const quiet = () => {};
  const logger = { debug: quiet, info: quiet, namespace: () => logger };
  const fetches = new Map();
  let [brokers, looks, left, crash] = [[1, 2], 0, false, undefined];
  const runner = new (requireInternal('./consumer/runner.js'))({
    logger,
    instrumentationEmitter: { emit: quiet },
    retry: { retries: 0 },
    onCrash: (error) => (crash = error),
    consumerGroup: {
      connect: quiet,
      joinAndSync: quiet,
      heartbeat: quiet,
      leave: () => (left = true),
      fetch: (broker) => new Promise((resolve) => fetches.set(broker, () => resolve([]))),
      getNodeIds: () => {
        if (++looks > 1000) throw new Error('the fetchers spin');
        return brokers;
      },
    },
  });
  await runner.start();
  brokers = [1, 2, 3];
  fetches.get(1)();
  await yieldToIo();
  const stopped = runner.stop();
  fetches.get(2)();
  await stopped;
  expect([left, crash]).toEqual([true, undefined]);
});
