// Network namespaces with no name: each lasts only while a process is in it, and those die with this one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { program, run } from '../programs.js';

/** A /sys of its own shows the namespace's interfaces. IPv6 is off, so that only a test's own packets flow. */
const HOLD = `mount -t sysfs sysfs /sys && ip link set lo up || exit 1
echo 1 2>/dev/null >/proc/sys/net/ipv6/conf/default/disable_ipv6
echo ready && exec cat`;

function watch(child) {
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {});
  const exited = once(child, 'close').then(([status]) => ({ status, ...output }));
  return { child, output, exited, stop: (signal = 'SIGTERM') => (child.kill(signal), exited) };
}

export async function startNamespace() {
  const holder = watch(spawn('unshare', ['--net', '--mount', 'sh', '-c', HOLD]));
  const failure = await Promise.race([once(holder.child.stdout, 'data').then(() => null), holder.exited]);
  if (failure) throw new Error(`a network namespace needs root: ${failure.stderr.trim()}`);
  const { pid } = holder.child;
  const enter = ['--target', String(pid), '--net', '--mount', `--wd=${process.cwd()}`];
  const inside = (command) => [...enter, 'setpriv', '--pdeathsig', 'KILL', ...command.map(String)];
  const started = [holder];
  return {
    pid,
    /** Runs a command to its end, and gives what it printed. */
    run: async (...command) => (await run('nsenter', inside(command), { maxBuffer: 2 ** 28 })).stdout,
    /** Starts a command, with none of the caller's TAILCAST_ settings. Gives `{child, output, exited, stop}`. */
    start: (command, env = {}) => {
      const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TAILCAST_'));
      started.push(watch(spawn('nsenter', inside(command), { env: { ...Object.fromEntries(inherited), ...env } })));
      return started.at(-1);
    },
    close: () => Promise.all(started.map(({ stop }) => stop('SIGKILL'))),
  };
}

/** Throws, with the reason, where namespaces with a shaper cannot be made. */
export async function ensureNamespaces() {
  for (const name of ['unshare', 'nsenter', 'setpriv', 'chrt', 'ip', 'tc']) await program(name);
  const namespace = await startNamespace();
  try {
    await namespace.run('ip', 'link', 'add', 'one', 'type', 'veth', 'peer', 'name', 'other');
    await namespace.run('tc', 'qdisc', 'add', 'dev', 'one', 'root', 'htb');
    await namespace.run('chrt', '--rr', '1', 'true');
  } finally {
    await namespace.close();
  }
}
