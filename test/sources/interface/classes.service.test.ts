import { describe, expect, it } from 'vitest';
import { admitCalls, compareClasses } from '../../harness/kernel/classes.js';
import { lacks } from '../../harness/services.js';

describe.skipIf(await lacks('namespaces', 'tcpdump')).concurrent('a real htb with three classes', () => {
  it("forecasts each class's loss and delay, told nothing of the port", async () => {
    const rows = await compareClasses({ seconds: 20, seed: 1 });
    expect(rows.filter(({ met }) => !met)).toEqual([]);
    expect(rows.map(({ status }) => status)).toEqual([
      'within-target',
      'at-risk',
      expect.stringMatching(/at-risk|overloaded/),
    ]);
  });

  it('admits calls until voice is full, and voice then meets its target', async () => {
    expect(await admitCalls({ seconds: 5, seed: 1 })).toSatisfy(({ met }) => met);
  });
});
