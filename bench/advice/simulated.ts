// A port in ns-3. It needs g++ and Debian's libns3-dev, libgsl-dev and libsqlite3-dev.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { ackShareWatcher } from '../../src/sources/interface/ack-share.js';

const run = promisify(execFile);
const [SOURCE, FOLDER] = ['port.cc', '../../.cache/'].map((path) => fileURLToPath(new URL(path, import.meta.url)));
const PROGRAM = `${FOLDER}advice-port`;
const LIBRARIES = ['applications', 'core', 'internet', 'network', 'point-to-point', 'traffic-control'];
const SECONDS = 60;

export async function compile() {
  if (existsSync(PROGRAM) && statSync(PROGRAM).mtimeMs > statSync(SOURCE).mtimeMs) return;
  mkdirSync(FOLDER, { recursive: true });
  await run('g++', ['-std=c++17', '-O1', SOURCE, '-o', PROGRAM, ...LIBRARIES.map((name) => `-lns3-${name}`)]);
}

/** `setup` holds the flags of port.cc. Capacities are in bit/s, and the counters start at slot `step` × their length. */
export async function simulate(
  { buffer = 60_000, ...setup },
  { capacity, seed, step = 0, probe = false, countsOnly = false },
) {
  const seconds = probe ? SECONDS / 2 : SECONDS;
  const flags = Object.entries({ ...setup, buffer, capacity: capacity / 1e6, seed, probe, seconds });
  const { stdout } = await run(
    PROGRAM,
    flags.map(([name, value]) => `--${name}=${value}`),
    { maxBuffer: 2 ** 26 },
  );
  const { udpLoss, bytesBack, packetsBack, probeBytes, lockedSeconds, ...counters } = JSON.parse(stdout);
  const total = (values) => values.reduce((sum, value) => sum + value, 0);
  const queue = setup.codel ? { aqm: true, buffer: '10240pkt' } : { buffer: `${buffer}B` };
  const back = { bytes: bytesBack, packets: packetsBack };
  const tcpShare = countsOnly ? undefined : ackShareWatcher()(back, { slotMs: 10, ...counters })?.toFixed(2);
  const port = { capacity: `${capacity}bit/s`, overhead: '0B', counted: 'sent', ...queue, tcpShare };
  const record = { link: 'port', start: 1.7e12 + step * 10 * counters.bytes.length, slotMs: 10, ...counters, port };
  return {
    records: `${JSON.stringify(record)}\n`,
    loss: total(counters.drops) / (total(counters.drops) + total(counters.packets)),
    udpLoss,
    probeRate: (8 * probeBytes) / (seconds - lockedSeconds),
  };
}
