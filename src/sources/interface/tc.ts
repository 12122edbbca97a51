import { type ChildProcessWithoutNullStreams, execFile, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

/** Anyone may run tc to read, but it lies outside an ordinary user's PATH. */
function environment(): NodeJS.ProcessEnv {
  return { PATH: [process.env.PATH, '/usr/sbin', '/sbin'].filter(Boolean).join(':'), NO_COLOR: '1' };
}

/** One long-lived tc, which answers each command with a line of JSON. It ends when its input closes. */
export class TcBatch {
  private readonly child: ChildProcessWithoutNullStreams;
  private waiting?: { resolve: (line: string) => void; reject: (error: Error) => void };
  private failure?: Error;

  constructor(program = 'tc') {
    // -r adds a tbf's limit. Detached, so that Ctrl-C stops tailcast without first seeming a fault of tc.
    this.child = spawn(program, ['-s', '-r', '-j', '-batch', '-'], { env: environment(), detached: true });
    let complaint = '';
    this.child.on('error', (error: NodeJS.ErrnoException) =>
      this.fail(error.code === 'ENOENT' ? 'tc is not installed (it is part of iproute2)' : error.message),
    );
    this.child.on('close', (status, signal) => this.fail(`tc ended (${complaint || (signal ?? `status ${status}`)})`));
    this.child.stderr.on('data', (text: Buffer) => (complaint ||= text.toString().split('\n')[0].slice(0, 80)));
    // A broken pipe is followed by `close`, which knows the cause.
    this.child.stdin.on('error', () => undefined);
    createInterface(this.child.stdout).on('line', (line) => this.waiting?.resolve(line));
  }

  /** One command at a time. */
  ask(command: string): Promise<string> {
    if (this.failure) return Promise.reject(this.failure);
    this.child.stdin.write(`${command}\n`);
    return new Promise((resolve, reject) => (this.waiting = { resolve, reject }));
  }

  close(): void {
    // A child that failed to start has no id, and Node would then signal the whole process group.
    if (this.child.pid !== undefined) this.child.kill('SIGKILL');
    this.child.stdin.destroy();
  }

  private fail(reason: string): void {
    this.failure ??= new Error(reason);
    this.waiting?.reject(this.failure);
  }
}

/** The classes of an interface as text, which every version prints: iproute2 6.1 has no JSON for them. */
export async function showClasses(name: string): Promise<string> {
  const options = { env: environment(), timeout: 2000, killSignal: 'SIGKILL', maxBuffer: 2 ** 24 } as const;
  return (await promisify(execFile)('tc', ['-d', 'class', 'show', 'dev', name], options)).stdout;
}
