import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Report } from '../pipeline/report.js';
import { inlineModules } from './inline-modules.js';
import { STYLE } from './style.js';
import type { Traffic } from './traffic.js';

/** What the report for a file carries within it. */
export interface FileData {
  file: string;
  report: Report;
  traffic: Traffic;
}

function uplotFile(name: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(`uplot/dist/${name}`), 'utf8');
}

/** A browser hashes inline text after making its line ends uniform. */
function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text.replace(/\r\n?/g, '\n')).digest('base64')}'`;
}

/** A whole document that runs one module of browser/. Its policy allows its own script and style, and no others. */
function documentOf(entry: string, connect: string, body = ''): string {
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
<noscript>This page needs JavaScript.</noscript>
${body}
<script type="module">${script}</script>
</body>
</html>
`;
}

export function livePage(): string {
  return documentOf('live.js', "'self'");
}

export function filePage(data: FileData): string {
  // With no "<" left in it, users' text cannot end the element that holds it.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return documentOf('file.js', "'none'", `<script type="application/json" id="data">${json}</script>`);
}
