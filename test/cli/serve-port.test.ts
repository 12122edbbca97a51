// The short form of `npm run bench -- port`. The kernel's counters and the sender's log give the expected values.
import { describe, test } from 'vitest';
import { runTrial } from '../harness/kernel/trial.js';
import { lacks } from '../harness/lacks.js';

// So short a run is noisy, so its packets are of one size. Of mixed sizes a byte limit drops the larger, which no counter
// shows, and the required capacity comes out some percent low. The benchmark mixes them.
const SHORT = { seconds: 12, smallest: 1000, largest: 1000 };

describe.skipIf(await lacks('namespaces', 'tcpdump')).concurrent('serve --interface on a kernel queue', () => {
  test('reports the loss and the capacity needed, and admits nothing', async ({ expect }) => {
    const trial = await runTrial({ ...SHORT, shaper: 'tbf', traffic: 'udp' });
    const { report, admission, lossRatio, kernelLoss, offered, sent } = trial;
    expect(report.settings).toMatchObject({ capacity: 1_250_000, buffer: 25_000 });
    expect(kernelLoss).toBeGreaterThan(0.02);
    expect(Math.abs(lossRatio / kernelLoss - 1)).toBeLessThan(0.15);
    expect(Math.abs(report.forecast.requiredCapacity / offered.forecast.requiredCapacity - 1)).toBeLessThan(0.15);
    expect(['overloaded', 'at-risk']).toContain(report.verdict.status);
    expect(admission.admit).toBe(false);
    expect(sent.verdict.status).not.toBe('within-target');
  });

  test('clears a quiet port, and admits', async ({ expect }) => {
    const { report, admission, lossRatio, kernel } = await runTrial({
      ...SHORT,
      shaper: 'htb',
      traffic: 'quiet udp',
      analyze: false,
    });
    expect([kernel.drops, lossRatio]).toEqual([0, 0]);
    expect(report.verdict.status).toBe('within-target');
    expect(admission.code).toBe('fits');
  });
});
