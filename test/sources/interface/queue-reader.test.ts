import { chmodSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { QueueReader } from '../../../src/sources/interface/queue-reader.js';
import { eventually } from '../../harness/eventually.js';
import { scratchFile } from '../../support/scratch.js';

const ANSWER = '[{"kind":"pfifo","handle":"1:","root":true,"bytes":1,"packets":1,"drops":7,"backlog":0,"qlen":0}]';

function readerOf(program) {
  const reader = new QueueReader('eth0', 1000, () => performance.now(), program);
  onTestFinished(() => reader.close());
  return reader;
}

test('a missing tc is named', async () => {
  const reader = readerOf('/nonexistent/tc');
  await reader.start();
  expect([await reader.poll(), reader.fault]).toEqual(['failed', expect.stringContaining('not installed')]);
});

test.each([
  ['dies', 'echo "Cannot open netlink" >&2; exit 1', 'Cannot open netlink'],
  ['hangs', 'exec sleep 60', 'does not answer'],
  ['prints text', 'echo qdisc pfifo; exec sleep 60', 'no valid JSON'],
])('a tc that %s is reported, and replaced', async (_, fault, message) => {
  const script = `#!/bin/sh
if mkdir "$0.ran" 2>/dev/null; then read -r line; ${fault}; fi
while read -r line; do echo '${ANSWER}'; done`;
  const program = scratchFile('tc', script);
  chmodSync(program, 0o755);
  const reader = readerOf(program);
  await eventually(async () => (await reader.poll()) === 'failed');
  expect(reader.fault).toContain(message);
  await eventually(async () => expect(await reader.poll()).toMatchObject({ root: { drops: 7 } }));
  expect(reader.fault).toBeNull();
});
