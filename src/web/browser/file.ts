/** The entry of the report for a file, whose data is in the document. */
import type { FileData } from '../document.js';
import { zoomTraffic } from '../traffic.js';
import { element } from './dom.js';
import { ReportView } from './report-view.js';

const { file, report, traffic } = JSON.parse(document.getElementById('data')?.textContent ?? '') as FileData;
const view = new ReportView();
document.body.append(element('main', '', view.root));
view.show(report, zoomTraffic(traffic, null), file === report.link ? '' : file);
