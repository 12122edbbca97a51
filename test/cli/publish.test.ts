import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { EPOCH, pcap } from '../ingest/capture/build.js';
import { spawnTailcast, tailcast } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';
import { analyzed, startService } from '../support/service.js';
import { burstyCounts } from '../support/traffic.js';

/** Starts `publish`, aimed at a listener that keeps the records as they were sent. */
async function startPublish(...args) {
  const records = [];
  const server = createServer(async (request, response) => {
    for (const line of (await text(request)).split('\n')) records.push({ ...JSON.parse(line), heard: Date.now() });
    response.end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const run = spawnTailcast(['publish', ...args, '--url', `http://127.0.0.1:${server.address().port}`]);
  onTestFinished(() => void (run.child.kill('SIGKILL'), server.close()));
  const counts = (unit, link) => records.filter((each) => !link || each.link === link).flatMap((each) => each[unit]);
  return { ...run, records, counts };
}

test('a file that is sent to a service gives the report of analyze', async () => {
  const service = await startService();
  const counts = burstyCounts(2048);
  const file = scratchFile('counts.txt', counts.join('\n'));
  const sent = await tailcast(['publish', file, '--link', 'a/b', '--slot', '10ms', '--url', service.url]);
  expect(sent).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Sent 2048 slots of 10 ms.*"a\/b".*\n$/) });
  const { state, stats, forecast } = await analyzed('a/b', counts);
  expect(await service.reportAt('a/b', 2048)).toMatchObject({ state, stats, forecast });
});

test('bare counts for a link in bytes are refused with the flag that settles it', async () => {
  const service = await startService({ links: [{ match: 'a', capacity: '1Mbit/s', buffer: '5ms' }] });
  const args = ['publish', scratchFile('counts.txt', '5\n3\n'), '--link', 'a', '--slot', '1s', '--url', service.url];
  expect(await tailcast(args)).toMatchObject({ status: 2, stderr: expect.stringContaining('give --unit bytes') });
  expect(await tailcast([...args, '--unit', 'bytes'])).toMatchObject({ status: 0 });
});

test('a piped file with no times ends now, in records of at most 1,000 slots', async () => {
  const began = Date.now();
  const { child, exited, records } = await startPublish('-', '--link', 'a', '--slot', '1s');
  child.stdin.end(burstyCounts(2500).join('\n'));
  await exited;
  expect(Math.max(...records.map(({ packets }) => packets.length))).toBe(1000);
  const end = records.at(-1).start + 1000 * records.at(-1).packets.length;
  expect(end - records[0].start).toBe(2_500_000);
  expect(end).toBeGreaterThan(began - 1000);
  expect(end).toBeLessThanOrEqual(Date.now());
});

test('a paced file starts now, and no slot is sent before it ends', async () => {
  const began = Date.now();
  const file = scratchFile('counts.txt', burstyCounts(60).join('\n'));
  const { exited, records } = await startPublish(file, '--link', 'a', '--slot', '10ms', '--speed', 1);
  await exited;
  expect(records.map(({ packets }) => packets.length)).toEqual([25, 25, 10]);
  expect(records[0].start).toBeGreaterThan(began - 10);
  for (const { start, packets, heard } of records) expect(heard + 2).toBeGreaterThan(start + 10 * packets.length);
});

test("a file's warnings are printed, and sent with its records", async () => {
  const file = scratchFile(
    'cut.pcap',
    pcap([
      [0, 100],
      [1e9, 50],
    ]).subarray(0, -3),
  );
  const { exited, records } = await startPublish(file, '--link', 'a', '--slot', '1s');
  expect((await exited).stderr).toContain('warning: the capture is truncated');
  expect(records).toMatchObject([{ start: 1000 * EPOCH, bytes: [100], warnings: [{ code: 'truncated' }] }]);
});

test('a capture is sent in both units while its pipe is open, moved to --start', async () => {
  const { child, exited, records, counts } = await startPublish(
    '-',
    '--link',
    'a',
    '--slot',
    '1s',
    '--start',
    '2020-01-01T00:00:00Z',
  );
  child.stdin.write(
    pcap([
      [0, 100],
      [5e8, 50],
      [3.5e9, 7],
    ]),
  );
  await eventually(() => records.length > 0);
  expect(records[0]).toMatchObject({ start: Date.UTC(2020, 0), packets: [2, 0], bytes: [150, 0] });
  child.stdin.end();
  await exited;
  expect(counts('bytes')).toEqual([150, 0, 0, 7]);
});

test.each([
  ['counts', ['--slot', '1s'], ['5\n', '3\n'], 'packets', [5, 3]],
  [
    'a counter',
    ['--values', 'counter'],
    [[0, 1, 2, 3].map((at) => `${EPOCH + at} ${9 * at}\n`).join(''), `${EPOCH + 4} 30\n`],
    'bytes',
    [9, 9, 9, 3],
  ],
])('a script that prints %s is sent as it goes', async (_, flags, [first, second], unit, expected) => {
  const { child, counts } = await startPublish('-', '--link', 'a', ...flags);
  child.stdin.write(first);
  await eventually(() => counts(unit).length > 0);
  child.stdin.write(second);
  await eventually(() => expect(counts(unit)).toEqual(expected));
});

test.each([
  [['-', '--slot', '1s'], '--link'],
  [['-', '--link', 'a'], '--slot'],
  [['-', '--link', 'a', '--slot', '1s', '--start', '2999-01-01T00:00:00Z'], 'ahead of this clock'],
  [['--interface', 'nonesuch0'], process.platform === 'linux' ? 'no interface "nonesuch0"' : 'pipe a capture'],
])('publish %j is refused', async (args, message) => {
  const { child, exited, records } = await startPublish(...args);
  child.stdin.end('5\n3\n');
  expect(await exited).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(records).toEqual([]);
});

// Other processes use loopback too, so the known traffic is a lower bound, and the kernel's total an upper one.
test.runIf(process.platform === 'linux')(
  'loopback traffic is counted, except while the process is stopped',
  async () => {
    const kernelBytes = () => Number(readFileSync('/sys/class/net/lo/statistics/rx_bytes', 'utf8'));
    const socket = createSocket('udp4');
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void socket.close());
    const sendMegabyte = async () => {
      for (let sent = 0; sent < 100; sent++) {
        await new Promise((resolve) => socket.send(Buffer.alloc(10_000), socket.address().port, '127.0.0.1', resolve));
      }
    };
    const before = kernelBytes();
    const { child, exited, records, counts } = await startPublish(
      '--interface',
      'lo',
      '--link',
      'host/lo',
      '--slot',
      '250ms',
    );
    const reaches = (time) => eventually(() => records.some(({ start, bytes }) => start + 250 * bytes.length > time));
    await reaches(0);
    await sendMegabyte();
    await reaches(Date.now());
    child.kill('SIGSTOP');
    await sleep(100);
    for (let megabytes = 0; megabytes < 5; megabytes++) await sendMegabyte();
    await sleep(600);
    child.kill('SIGCONT');
    await reaches(Date.now() + 250);
    child.kill('SIGINT');
    expect(await exited).toMatchObject({ status: 0, stdout: expect.stringContaining('"host/lo/rx" and "host/lo/tx"') });

    for (const link of ['host/lo/rx', 'host/lo/tx']) {
      const total = (unit) => counts(unit, link).reduce((sum, count) => sum + count, 0);
      expect(total('packets')).toBeGreaterThanOrEqual(100);
      expect(total('bytes')).toBeGreaterThanOrEqual(1e6);
      expect(total('bytes')).toBeLessThanOrEqual(kernelBytes() - before - 5e6);
      expect(counts('bytes', link)).toContain(null);
    }
  },
);

test("a record's drops, backlog and port are sent as they are", async () => {
  const port = { capacity: '1250000B/s', buffer: '25000B', overhead: '0B', counted: 'sent' };
  const record = { link: 'a', start: 1e12, slotMs: 10, bytes: [9, 4], drops: [1, null], backlog: [5, 0], port };
  const run = await startPublish(scratchFile('slots.ndjson', `${JSON.stringify(record)}\n`));
  await run.exited;
  expect(run.records).toMatchObject([record]);
});

test('--drops is sent, and on a pipe every record says that the drops are partial', async () => {
  const run = await startPublish('-', '--link', 'a', '--slot', '1s', '--values', 'counts', '--drops', 'tx_dropped');
  run.child.stdin.write('tx_bytes,tx_dropped\n9,1\n4,\n7,0\n8,0\n');
  await eventually(() => run.records.length > 0);
  run.child.stdin.end('5,2\n');
  await run.exited;
  expect(run.counts('drops')).toEqual([1, null, 0, 0, 2]);
  expect(run.records.at(-1).warnings).toMatchObject([{ code: 'partial-drops' }]);
});
