import type { Command } from 'commander';
import { loadConfig } from '../config/load.js';
import { note, problem, type Finding } from '../service/checks/finding.js';
import { runChecks } from '../service/checks/run-checks.js';
import { WRITES_OFF, writesAreOff } from '../service/http/write-guard.js';
import { InputError } from '../units/input-error.js';

async function findingsFor(file: string | undefined): Promise<Finding[]> {
  try {
    const config = loadConfig(file);
    return [...(await runChecks(config)), ...(writesAreOff(config) ? [note('config', WRITES_OFF)] : [])];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message.split('\n').map((line) => problem('config', line));
  }
}

function asText(findings: Finding[], problems: number): string {
  // A server's own words may be among these.
  const lines = findings.map(({ level, check, message }) => `${level} (${check}): ${message.replace(/\p{Cc}/gu, ' ')}`);
  const summary =
    problems === 0 ? 'No problems found.' : `${problems} ${problems === 1 ? 'problem' : 'problems'} to fix.`;
  return [...lines, summary].join('\n');
}

async function run(flags: { config?: string; json?: boolean }): Promise<void> {
  const findings = await findingsFor(flags.config);
  const problems = findings.filter(({ level }) => level === 'problem').length;
  const output = flags.json ? JSON.stringify({ ok: problems === 0, findings }, null, 2) : asText(findings, problems);
  // A connection to a server that hangs must not keep the process alive.
  process.stdout.write(`${output}\n`, () => process.exit(problems === 0 ? 0 : 1));
}

export function register(program: Command): void {
  program
    .command('check')
    .description('try the configuration and every server that it names, and say what to fix')
    .option('--config <file>', 'a YAML configuration')
    .option('--json', 'print the findings as JSON')
    .addHelpText(
      'after',
      '\nThe exit status is 1 if there is a problem.\n\nExample:\n  tailcast check --config tailcast.yaml',
    )
    .action(run);
}
