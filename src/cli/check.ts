import type { Command } from 'commander';
import { loadConfig } from '../config/load.js';
import { note, problem, type Finding } from '../service/checks/finding.js';
import { runChecks } from '../service/checks/run-checks.js';
import { WRITES_OFF, writesAreOff } from '../service/http/write-guard.js';
import { InputError } from '../units/input-error.js';
import { addPrometheusFlags, addressOfFlags, type PrometheusFlags } from './prometheus-flags.js';

interface Flags extends PrometheusFlags {
  config?: string;
  json?: boolean;
}

async function findingsFor(flags: Flags): Promise<Finding[]> {
  try {
    const config = loadConfig(flags.config);
    return [
      ...(await runChecks(config, addressOfFlags(flags))),
      ...(writesAreOff(config) ? [note('config', WRITES_OFF)] : []),
    ];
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

async function run(flags: Flags): Promise<void> {
  const findings = await findingsFor(flags);
  const problems = findings.filter(({ level }) => level === 'problem').length;
  const output = flags.json ? JSON.stringify({ ok: problems === 0, findings }, null, 2) : asText(findings, problems);
  // A connection to a server that hangs must not keep the process alive.
  process.stdout.write(`${output}\n`, () => process.exit(problems === 0 ? 0 : 1));
}

export function register(program: Command): void {
  const command = program
    .command('check')
    .description('try the configuration and every server that it names, and say what to fix')
    .option('--config <file>', 'a YAML configuration');
  addPrometheusFlags(command)
    .option('--json', 'print the findings as JSON')
    .addHelpText(
      'after',
      '\nThe exit status is 1 if there is a problem.\n\nExamples:\n  tailcast check --config tailcast.yaml\n  tailcast check --prometheus http://127.0.0.1:9090',
    )
    .action(run);
}
