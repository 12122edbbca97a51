import { azureMonitor } from './azure-monitor.js';
import { cloudWatch } from './cloudwatch.js';
import { dstat } from './dstat.js';
import type { ExportFormat } from './format.js';
import { graphite } from './graphite.js';
import { ifstat } from './ifstat.js';
import { influx } from './influx.js';
import { iperf3 } from './iperf3.js';
import { mrtg } from './mrtg.js';
import { nfdump } from './nfdump.js';
import { perfmon } from './perfmon.js';
import { prometheus } from './prometheus.js';
import { prtg } from './prtg.js';
import { rrdtoolXport } from './rrdtool-xport.js';
import { rrdtool } from './rrdtool.js';
import { sadf } from './sadf.js';
import { sar } from './sar.js';
import { tshark } from './tshark.js';
import { vnstat } from './vnstat.js';
import { zabbix } from './zabbix.js';
import { zeek } from './zeek.js';

/** Tried in this order. */
export const EXPORT_FORMATS: ExportFormat[] = [
  tshark,
  rrdtool,
  rrdtoolXport,
  sar,
  sadf,
  ifstat,
  dstat,
  mrtg,
  prtg,
  prometheus,
  cloudWatch,
  azureMonitor,
  vnstat,
  zabbix,
  iperf3,
  perfmon,
  zeek,
  nfdump,
  influx,
  graphite,
];

/** What the first format that knows the input makes of it. */
export function readExport<Result>(read: (format: ExportFormat) => Result | null | undefined): Result | null {
  for (const format of EXPORT_FORMATS) {
    const result = read(format);
    if (result) return result;
  }
  return null;
}
