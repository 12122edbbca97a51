import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** The built command, as users run it. */
export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Node 20 optimises much code that a short process then hardly runs. Later ones have a cheaper compiler, and no such flag. */
export const OPTIMISE_LATE = process.version.startsWith('v20.') ? ['--interrupt-budget=400000'] : [];

/** Node's arguments for the same code in a form that starts sooner, where `bundle-command.ts` has made one. */
function commandLine() {
  const bundle = process.env.TAILCAST_TEST_BUNDLE;
  return bundle && bundle !== 'off' ? [...OPTIMISE_LATE, bundle] : [MAIN];
}

/** Starts `tailcast`, with none of the caller's own TAILCAST_ settings. */
export function spawnTailcast(args, env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TAILCAST_'));
  const child = spawn(process.execPath, [...commandLine(), ...args.map(String)], {
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {});
  const exited = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  return { child, output, exited };
}

/** Runs `tailcast` to its end, and gives `{status, stdout, stderr}`. */
export function tailcast(args, { input = '', env = {} } = {}) {
  const { child, exited } = spawnTailcast(args, env);
  child.stdin.end(input);
  return exited;
}

export async function tailcastJson(args, options) {
  const { status, stdout, stderr } = await tailcast([...args, '--json'], options);
  if (status !== 0) throw new Error(`tailcast ${args.join(' ')} exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}
