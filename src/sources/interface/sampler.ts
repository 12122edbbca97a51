// A worker thread, so that the polls keep their time while the main thread is busy.
import { readFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { countersIn, NET_DEV } from './net-dev.js';
import type { Poll } from './poll-slots.js';
import type { Batch } from './port-watcher.js';
import { QueueReader } from './queue-reader.js';

const { name, slotMs } = workerData as { name: string; slotMs: number };
const BATCH_MS = 1000;
const GLIMPSE = { ms: 10, rest: 10 };
const never = new Int32Array(new SharedArrayBuffer(4));
let offset = Date.now() - performance.now();

/** Epoch time on the monotonic clock. That stands still while the machine sleeps, so it is moved on after a sleep. */
function now(): number {
  const behind = Date.now() - (performance.now() + offset);
  if (behind > 1000) offset += behind;
  return performance.now() + offset;
}

/** Null if the thread was held up during the read, which leaves the time of the counters unknown. */
function poll(): Poll | null {
  const before = now();
  const text = readFileSync(NET_DEV, 'utf8');
  const after = now();
  return after - before > slotMs / 4 ? null : { time: (before + after) / 2, counters: countersIn(text, name) };
}

const reader = new QueueReader(name, slotMs, now);
await reader.start();

function sleepUntil(time: number): void {
  while (now() < time) Atomics.wait(never, 0, 0, time - now());
}

/** A long slot's peak is looked for within it. A tc that is slow, as on a host of many interfaces, is asked less often. */
async function watchBacklog(edge: number): Promise<void> {
  for (let next = now() + GLIMPSE.ms; next <= edge - GLIMPSE.ms / 2;) {
    sleepUntil(next);
    const asked = now();
    await reader.glimpse((edge - asked) / 2);
    next = asked + Math.max(GLIMPSE.ms, GLIMPSE.rest * (now() - asked));
  }
}

let polls: Poll[] = [];
let sent = now();
// Slots lie at multiples of their width, so a restart keeps the grid. The first poll is at once, to open the first.
for (let edge = sent; ; edge = slotMs * (Math.floor(now() / slotMs) + 1)) {
  await watchBacklog(edge);
  sleepUntil(edge);
  const taken = poll() ?? poll();
  if (taken) polls.push({ ...taken, queue: await reader.poll() });
  if (edge - sent < BATCH_MS) continue;
  parentPort?.postMessage({ polls, qdiscs: reader.qdiscs, fault: reader.fault } satisfies Batch);
  [polls, sent] = [[], edge];
}
