import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Report } from '../pipeline/report.js';
import type { Plan } from '../planning/plan.js';
import { inlineModules } from './inline-modules.js';
import { planMarkup } from './plan-markup.js';
import { STYLE } from './style.js';
import type { Traffic } from './traffic.js';

/** What the report for a file carries within it. */
export interface FileData {
  file: string;
  report: Report;
  traffic: Traffic;
}

export interface PlanData {
  plan: Plan;
}

const NEEDS_SCRIPT = '<noscript>This page needs JavaScript.</noscript>';

function uplotFile(name: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(`uplot/dist/${name}`), 'utf8');
}

/** A browser hashes inline text after making its line ends uniform. */
function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text.replace(/\r\n?/g, '\n')).digest('base64')}'`;
}

/** A whole document that runs one module of browser/. Its policy allows its own script and style, and no others. */
function documentOf(entry: string, connect: string, body: string): string {
  const style = uplotFile('uPlot.min.css') + STYLE;
  const script = uplotFile('uPlot.iife.min.js') + inlineModules(new URL(`./browser/${entry}`, import.meta.url));
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    `connect-src ${connect}`,
    // For the empty icon, without which a browser asks for /favicon.ico.
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>tailcast</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
${body}
<script type="module">${script}</script>
</body>
</html>
`;
}

export function livePage(): string {
  return documentOf('live.js', "'self'", NEEDS_SCRIPT);
}

function pageWith(entry: string, data: FileData | PlanData, more: string): string {
  // With no "<" left in it, users' text cannot end the element that holds it.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return documentOf(entry, "'none'", `${more}<script type="application/json" id="data">${json}</script>`);
}

export function filePage(data: FileData): string {
  return pageWith('file.js', data, NEEDS_SCRIPT);
}

/** Its findings and tables are in the document itself, since a mail program's preview runs no script. */
export function planPage(plan: Plan, madeAt: number): string {
  return pageWith('plan.js', { plan }, planMarkup(plan, madeAt));
}
