import { Option, type Command } from 'commander';
import { loadConfig } from '../config/load.js';
import { planRecorded } from '../planning/from-series.js';
import type { Plan } from '../planning/plan.js';
import { parseGrow, parseMonth, type GrowRule, type Question } from '../planning/question.js';
import { InputError } from '../units/input-error.js';
import { planPage } from '../web/document.js';
import { printable } from './columns.js';
import { flag } from './flags.js';
import { addLinkFlags, type LinkFlags } from './forecast-flags.js';
import { checkOut, writeOut } from './html-out.js';
import { addInputFlags, type InputFlags } from './input.js';
import { planCsv } from './plan-csv.js';
import { linksInFiles, type PlanInput } from './plan-files.js';
import { linksInPrometheus } from './plan-prometheus.js';
import { planOfService } from './plan-service.js';
import { planText } from './plan-text.js';
import { startProgress } from './progress.js';
import { addPrometheusFlags, addressOfFlags, type PrometheusFlags } from './prometheus-flags.js';

interface PlanFlags extends InputFlags, LinkFlags, PrometheusFlags {
  url?: string;
  config?: string;
  grow?: GrowRule[];
  month?: string;
  json?: boolean;
  csv?: boolean;
  html?: string;
}

function makePlan(
  files: string[],
  from: PrometheusFlags & { url?: string },
  question: Question,
  input: PlanInput,
): Promise<Plan> {
  const address = addressOfFlags(from);
  if ([files.at(0), address, from.url].filter((source) => source !== undefined).length !== 1)
    throw new InputError('give one source: files, --prometheus or the --url of a service');
  if (from.url === undefined)
    return planRecorded(
      address ? linksInPrometheus(address, question.month, input) : linksInFiles(files, input),
      question,
    );
  const other = Object.keys(input.flags).find((key) => key !== 'capacity');
  if (other !== undefined) {
    const name = other.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw new InputError(`a service has its own links' settings; leave out --${name}`);
  }
  return planOfService(from.url, question, input);
}

async function plan(files: string[], all: PlanFlags): Promise<void> {
  const { url, prometheus, selector, config: configFile, grow = [], month, json, csv, html, ...flags } = all;
  if (html !== undefined) for (const input of [...files, configFile ?? '']) checkOut(html, input);
  const config = loadConfig(configFile);
  const bar = startProgress('planning', 1000);
  const faults: Error[] = [];
  const warn = (message: string): void => void process.stderr.write(`tailcast: warning: ${printable(message)}\n`);
  const input = {
    config,
    flags,
    warn,
    skip: (error: Error) => faults.push(error),
    progress: (share: number) => bar.update(Math.floor(1000 * share)),
  };
  const question = { grow, month, groups: config.groups };
  const made = await makePlan(files, { url, prometheus, selector }, question, input).finally(() => {
    bar.stop();
    for (const { message } of faults) process.stderr.write(`tailcast: ${message}\n`);
  });
  if (faults.length > 0) process.exitCode = faults.every((fault) => fault instanceof InputError) ? 2 : 1;
  if (faults.length > 0 && made.links.length === 0) return;
  if (html !== undefined) writeOut(html, planPage(made, Date.now()));
  process.stdout.write(json ? `${JSON.stringify(made)}\n` : csv ? planCsv(made) : planText(made));
}

export function register(program: Command): void {
  const addRule = (text: string, rules: GrowRule[] = []): GrowRule[] => [...rules, flag(parseGrow)(text)];
  const command = program
    .command('plan')
    .description('rank links by urgency, with their growth, what-ifs and the failures of their groups')
    .argument('[files...]', 'tables, captures or slot records, each with one link or more')
    .option('--url <url>', 'ask this running service');
  addPrometheusFlags(command)
    .option('--config <file>', "a YAML configuration, for the links' settings and the groups")
    .option('--grow <share>', "what if traffic grew: 30%, or 'core*=30%' for some links; may be repeated", addRule)
    .option('--month <month>', 'the calendar month of the 95th percentile, such as 2026-11', flag(parseMonth))
    .addOption(new Option('--csv', 'print a table for a spreadsheet').conflicts('json'))
    .option('--html <out>', 'also write the plan as one self-contained page');
  addInputFlags(addLinkFlags(command, 'all of a file'))
    .addHelpText(
      'after',
      `
Examples:
  tailcast plan --prometheus http://127.0.0.1:9090 --config tailcast.yaml --html review.html
  tailcast plan --url http://127.0.0.1:9477 --grow 30%
  tailcast plan polls/*.csv --capacity 10Gbit/s --month 2026-11 --csv`,
    )
    .action(plan);
}
