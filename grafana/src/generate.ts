import { writeFileSync } from 'node:fs';
import { DASHBOARD_FILES } from './files.js';

for (const { url, text } of DASHBOARD_FILES) writeFileSync(url, text);
