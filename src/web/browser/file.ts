/** The entry of the report for a file, whose data is in the document. */
import type { FileData } from '../document.js';
import { zoomTraffic, type Span } from '../traffic.js';
import { element } from './dom.js';
import { ReportView } from './report-view.js';

const { file, report, traffic } = JSON.parse(document.getElementById('data')?.textContent ?? '') as FileData;
const view = new ReportView(show);

function show(span: Span | null): void {
  view.show(report, zoomTraffic(traffic, span), span, file === report.link ? '' : file);
}

document.body.append(element('main', '', view.root));
show(null);
