// The layouts of sar, sadf, ifstat, nicstat, MRTG, vnstat, rrdtool and iperf3 are those that Debian 12's tools print.
// The others follow their source or public examples. The numbers are made up, and each expected count is worked by hand.
import { lines } from '../read.js';

/** 2024-02-29 23:59:50 UTC. */
const T = 1_709_251_190;
const json = (value) => JSON.stringify(value, null, 1);
const KIB = 1024;

const SAR_TITLES = 'IFACE   rxpck/s   txpck/s    rxkB/s    txkB/s';
const SAR = lines(
  'Linux 6.1.0 (gw) \t02/29/2024 \t_x86_64_\t(2 CPU)',
  '',
  '11:59:50 PM     CPU     %user   %idle',
  '11:59:55 PM     all      1.00   99.00',
  '12:00:00 AM     all      1.00   99.00',
  '',
  `11:59:50 PM     ${SAR_TITLES}`,
  '11:59:55 PM        lo      1.00      1.00      9.00      9.00',
  '11:59:55 PM      eth0      4.00      2.00      3.00      1.50',
  '12:00:00 AM        lo      1.00      1.00      9.00      9.00',
  '12:00:00 AM      eth0      6.00      2.00      1.00      0.50',
  '12:00:02 AM  LINUX RESTART\t(2 CPU)',
  `12:00:00 AM     ${SAR_TITLES}`,
  '12:00:05 AM      eth0      2.00      2.00      2.00      0.50',
  'Average:         eth0      4.00      2.00      2.00      0.83',
  '',
  '11:59:50 PM     IFACE   rxerr/s   txerr/s    coll/s  rxdrop/s',
  '11:59:55 PM      eth0      0.00      0.00      0.00      0.00',
);
const SAR_GERMAN = lines(
  'Linux 6.1.0 (gw) \t29.02.2024 \t_x86_64_\t(2 CPU)',
  '23:59:50      rxpck/s    rxkB/s   %ifutil IFACE',
  ['23:59:55  4,00  3,0k  0,0% eth0', '00:00:00  6,00  1024,0B  0,0% eth0', '00:00:05  2,00  2,0k  0,0% eth0'],
  'Durchschn.:  4,00  2,0k  0,0% eth0',
);
const SAMPLES = [3, 1, 2].map((rate, at) => ({
  rate,
  time: T + 5 * at + 5,
  iso: new Date(1000 * (T + 5 * at + 5)).toISOString(),
}));
const SADF = lines(
  '# hostname;interval;timestamp;CPU;%user',
  `gw;5;${T + 5};-1;1.00`,
  '# hostname;interval;timestamp;IFACE;rxpck/s;rxkB/s',
  SAMPLES.flatMap(({ rate, time }) => [`gw;5;${time};eth0;4.00;${rate}.00`, `gw;5;${time};eth0.5;4.00;7.00`]),
  `gw;-1;${T + 20};LINUX-RESTART\t(2 CPU)`,
);
const SADF_VALUES = lines(
  SAMPLES.flatMap(({ rate, time }) => [
    `gw\t5\t${time}\teth0\trxpck/s\t4.00`,
    `gw\t5\t${time}\teth0\trxkB/s\t${rate}.00`,
  ]),
);
const statistics = SAMPLES.map(({ rate, iso }) => ({
  timestamp: { date: iso.slice(0, 10), time: iso.slice(11, 19), utc: 1, interval: 5 },
  network: { 'net-dev': ['eth0', 'eth0.5'].map((iface) => ({ iface, rxpck: 4, txpck: 1, rxkB: rate, txkB: 8 })) },
}));
const IFSTAT_HEAD = [
  '  Time           eth1               eth10       ',
  'HH:MM:SS   Kbps in  Kbps out   Kbps in  Kbps out',
];
const IFSTAT = lines(
  IFSTAT_HEAD,
  '08:00:01  1.00  8.00  3.00  4.00',
  '08:00:02  n/a  n/a  3.00  4.00',
  IFSTAT_HEAD,
  '08:00:03  1.00  4.00  3.00  4.00',
);
const NICSTAT = lines(
  [3, 1, 2].flatMap((rate, at) => [
    '  Time   Int  rMbps  wMbps  rPk/s',
    `08:00:0${at}  lo  9.00  9.00  9.00`,
    `08:00:0${at}  eth0  ${rate}.00  0.50  4.00`,
  ]),
);
const dstat = (command, ...rows) =>
  lines(
    '"Dstat 0.7.2 CSV output"',
    '"Author:","A",,,,"URL:","u"',
    '"Host:","gw",,,,"User:","u"',
    `"Cmdline:","dstat ${command}",,,,"Date:","31 Dec 2023 23:59:50 UTC"`,
    '',
    rows,
  );
const MRTG = lines(
  '1700002577 90000 80000',
  ['1700002577 9 9 9 9', '1700002277 9 9 9 9', '1700002200 2 7 5 9', '1700001900 1 7 5 9', '1700001600 3 7 5 9'],
  ['1700001300 8 8 9 9', '1699999500 8 8 9 9', '1699997700 0 0 0 0'],
);
const PRTG = lines(
  '"Datum Zeit","Datum Zeit(RAW)","Traffic In (Volumen)","Traffic In (Volumen)(RAW)","Traffic In (Geschwindigkeit)","Traffic In (Geschwindigkeit)(RAW)"',
  '"01.03.2024 01:00:00 - 01:05:00","45352.0034722222","293 KByte","300000.0000","8 kbit/s","1000.0000"',
  '"01.03.2024 01:05:00 - 01:10:00","45352.0069444444","","","",""',
  '"01.03.2024 01:10:00 - 01:15:00","45352.0104166667","0,29 KByte","300.0000","< 0,01 kbit/s","1.0000"',
  '"Summen (von 2 Werten)",,"293 KByte",,"",',
);
const PRTG_SHOWN = lines(
  'Date Time,Traffic In (volume)',
  '2/29/2024 11:00:00 PM - 12:00:00 AM,"1,500 KByte"',
  '3/1/2024 12:00:00 AM - 1:00:00 AM,20 KByte',
  'Averages (of 2 values),760 KByte',
);
const XPORT_META = { start: 1_700_000_400, end: 1_700_001_000, step: 300, legend: ['in', 'out'] };
const XPORT_XML = lines(
  '<?xml version="1.0" encoding="ISO-8859-1"?>',
  [
    '<xport>',
    '<meta>',
    '<start>1700000400</start>',
    '<step>300</step>',
    '<entry>in</entry>',
    '<entry>out</entry>',
    '</meta>',
  ],
  ['1.6e+01', 'NaN', '8.0e+00'].map((value) => `<row><v>1.0e+00</v><v>${value}</v></row>`),
  '</xport>',
);
const XPORTED = { counts: [600, NaN, 300], start: 1_700_000_100_000 };
const date = { year: 2024, month: 3, day: 1 };
const VNSTAT = {
  vnstatversion: '2.10',
  jsonversion: '2',
  interfaces: ['eth0', 'eth01'].map((name) => ({
    name,
    updated: { date, time: { hour: 1, minute: 12 } },
    traffic: {
      fiveminute: [70, 30, 5].map((rx, at) => ({
        date,
        time: { hour: 1, minute: 5 * at },
        timestamp: T + 10 + 300 * at,
        rx,
        tx: 1,
      })),
      hour: [{ date, time: { hour: 1, minute: 0 }, timestamp: T + 10, rx: 105, tx: 3 }],
    },
  })),
};
const VNSTAT_1 = {
  vnstatversion: '1.18',
  jsonversion: '1',
  interfaces: [
    {
      id: 'eth0',
      traffic: {
        hours: [
          { id: 0, date, rx: 2, tx: 0 },
          { id: 23, date: { ...date, month: 2, day: 29 }, rx: 7, tx: 0 },
        ],
      },
    },
  ],
};
const ZABBIX = SAMPLES.toReversed().flatMap(({ rate, time }) =>
  ['7', '77'].map((itemid) => ({ itemid, clock: `${time}`, value: `${8 * rate}` })),
);
const TRENDS = [16, 8].map((mean, at) => ({
  itemid: '7',
  clock: `${T + 10 + 3600 * at}`,
  value_min: '1',
  value_avg: `${mean}`,
}));
export const azure = (unit, field) =>
  json({
    cost: 0,
    value: [
      {
        name: { value: 'Egress' },
        unit,
        timeseries: ['a', 'b'].map((value) => ({
          metadatavalues: [{ value }],
          data: [16, null, 8].map((amount, at) => ({ timeStamp: `2024-03-01T00:0${at}:00+00:00`, [field]: amount })),
        })),
      },
    ],
  });
const interval = (start, seconds, bytes, omitted = false) => ({ sum: { start, seconds, bytes, omitted } });
const IPERF = {
  start: { timestamp: { timesecs: T } },
  intervals: [
    interval(0, 1, 9, true),
    interval(0, 1.0001, 300),
    interval(1.0001, 0.9999, 100),
    interval(2, 1, 200),
    interval(3, 0.04, 7),
  ],
};
const IPERF_TEXT = lines(
  '[ ID] Interval           Transfer     Bitrate         Retr  Cwnd',
  [24, 8, 16].flatMap((rate, at) => [
    `[  5]   ${at}.00-${at + 1}.00   sec  1.00 MBytes  4.00 Mbits/sec    0   1.12 MBytes`,
    `[SUM]   ${at}.00-${at + 1}.00   sec  2.00 MBytes  ${rate}.0 Mbits/sec    0`,
  ]),
  '[SUM]   0.00-3.00   sec  6.00 MBytes  16.0 Mbits/sec    0             sender',
);

const RECEIVED = { series: 'eth0', column: 'rxkB/s' };
const SYSSTAT = { counts: [15 * KIB, 5 * KIB, 10 * KIB], slotMs: 5000, start: 1000 * T };
const MARCH = 1000 * (T + 10);

/** Each is a name, a file, its flags, and what it holds. */
const NIC = String.raw`\\PC\Network Interface(Acme 10 Gb Ethernet)`;
const perfmon = (zone) =>
  lines(
    '',
    `"(PDH-CSV 4.0)${zone}","${NIC}\\Bytes Sent/sec","${NIC}\\Packets Outbound Discarded"`,
    [' ', 10, 30, -1, 20].map((rate, at) => `"03/01/2024 01:00:0${2 * at}.000","${rate}","${at < 2 ? 50 : 57}"`),
    'Exiting, please wait...',
    'The command completed successfully.',
  );
const polled = (write) => [100, 300, 450, 900].flatMap((total, at) => write(total, T + 10 * at, at));
const RISES = { counts: [200, 150, 450], slotMs: 10_000, start: 1000 * T };
const iso = (seconds) => new Date(1000 * seconds).toISOString();
const FLUX_HEADER = ',result,table,_start,_time,_value,_field,_measurement,host';
const FLUX = lines(
  ['bytes_sent', 'packets_sent'].flatMap((field, table) => [
    '#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,long,string,string,string',
    FLUX_HEADER,
    ...polled((total, time) => `,,${table},${iso(T)},${iso(time)},${table ? total / 50 : total},${field},net,gw`),
    '',
  ]),
);
const INFLUXQL = {
  columns: ['time', 'bytes_sent', 'interface'],
  values: polled((total, time) => ['a', 'eth0'].map((name) => [iso(time), name === 'a' ? 1 : total, name])),
};
const TARGET = 'scale(perSecond(gw.eth0.if_octets.tx),8)';

export const EXPORTS = [
  ['sar among other activities, across midnight', SAR, RECEIVED, SYSSTAT],
  ['sar -h in German', SAR_GERMAN, RECEIVED, SYSSTAT],
  ['sadf -dU', SADF, RECEIVED, SYSSTAT],
  ['sadf -p', SADF_VALUES, RECEIVED, SYSSTAT],
  ['sadf -j', json({ sysstat: { hosts: [{ statistics }] } }), RECEIVED, SYSSTAT],
  ['ifstat -t -b', IFSTAT, { series: 'eth1', column: 'out' }, { counts: [KIB, NaN, KIB / 2], slotMs: 1000 }],
  [
    'ifstat',
    lines('  eth0', ' KB/s in  KB/s out', '2.00 1.00', '0.50 1.00'),
    { column: 'eth0 in', slot: 2000 },
    { counts: [4 * KIB, KIB] },
  ],
  ['nicstat -M', NICSTAT, { series: 'eth0', column: 'rMbps' }, { counts: [3, 1, 2].map((rate) => rate * 2 ** 17) }],
  [
    'dstat, into a new year',
    dstat(
      '-tn 5',
      '"system","net/eth0",,"net/eth1",',
      '"time","recv","send","recv","send"',
      '31-12 23:59:55,1,1,3.0,1',
      '01-01 00:00:00,1,1,1.0,1',
    ),
    { series: 'eth1', column: 'recv' },
    { counts: [15, 5], start: Date.UTC(2023, 11, 31, 23, 59, 50) },
  ],
  [
    'dstat with no times',
    dstat('-n --output 1.csv 2 60', '"net/total",', '"recv","send"', '3.0,1', '1.0,1'),
    { column: 'recv' },
    { counts: [6, 2], slotMs: 2000 },
  ],
  [
    'PCP dstat, cut down to its table',
    lines('"time","net/total:recv","net/total:send"', '31-12 23:59:55,3,1', '01-01 00:00:00,1,1'),
    { column: 'recv' },
    { counts: [15, 5] },
  ],
  ['MRTG', MRTG, { column: 'in' }, { counts: [900, 300, 600], start: 1_700_001_300_000 }],
  [
    "PRTG's speed",
    PRTG,
    { column: 'Traffic In (Geschwindigkeit)', unit: 'kbit/s' },
    { counts: [3e5, NaN, 300], start: MARCH },
  ],
  ["PRTG's raw volume", PRTG, { column: '4' }, { counts: [3e5, NaN, 300], start: MARCH }],
  ['PRTG with no raw columns', PRTG_SHOWN, {}, { counts: [1500 * KIB, 20 * KIB], start: MARCH - 3.6e6 }],
  [
    'rrdtool xport --json',
    json({
      about: 'x',
      meta: XPORT_META,
      data: [
        [1, 16],
        [1, null],
        [1, 8],
      ],
    }),
    { column: 'out', unit: 'bit/s' },
    XPORTED,
  ],
  [
    'rrdtool xport --json --showtime',
    json({ meta: XPORT_META, data: [16, null, 8].map((rate, at) => [`${1_700_000_400 + 300 * at}`, 1, rate]) }),
    { column: 'out', unit: 'bit/s' },
    XPORTED,
  ],
  ['rrdtool xport', XPORT_XML, { column: 'out', unit: 'bit/s' }, XPORTED],
  [
    'vnstat, less the entry that is filling',
    JSON.stringify(VNSTAT),
    { series: 'eth0', column: 'rx' },
    { counts: [70, 30], start: MARCH },
  ],
  ['vnstat 1', JSON.stringify(VNSTAT_1), { column: 'rx' }, { counts: [7 * KIB, 2 * KIB], start: MARCH - 3.6e6 }],
  [
    "Zabbix's history",
    JSON.stringify({ id: 1, jsonrpc: '2.0', result: ZABBIX }),
    { series: '7', unit: 'bit/s' },
    { counts: [15, 5, 10], start: 1000 * T },
  ],
  ["Zabbix's trends", json(TRENDS), { unit: 'bit/s' }, { counts: [7200, 3600], start: MARCH }],
  ["Azure's totals", azure('Bytes', 'total'), { series: 'b' }, { counts: [16, NaN, 8], start: MARCH }],
  ["Azure's rates", azure('BitsPerSecond', 'average'), { series: 'b' }, { counts: [120, NaN, 60] }],
  ['iperf3 --json', json(IPERF), {}, { counts: [300, 100, 200], slotMs: 1000, start: 1000 * T }],
  ['iperf3 -P 2', IPERF_TEXT, {}, { counts: [3e6, 1e6, 2e6], slotMs: 1000 }],
  [
    "Performance Monitor's log, month first and in its zone",
    perfmon(' (W. Europe Standard Time)(-60)'),
    { column: 'Bytes Sent' },
    { counts: [NaN, 20, 60, NaN, 40], start: MARCH - 2000, values: { drops: Float64Array.of(NaN, 0, 7, 0, 0) } },
  ],
  ['typeperf', perfmon(''), {}, { counts: [NaN, 20, 60, NaN, 40], start: MARCH + 3_598_000 }],
  [
    'line protocol',
    lines(
      polled((total, time, at) =>
        ['lo', 'eth0'].map(
          (name) => `net,interface=${name} up=true,bytes_sent=${total}i,drop_out=${at * at}i ${time}000000000`,
        ),
      ),
    ),
    { series: 'eth0', column: 'bytes_sent', values: 'counter' },
    { ...RISES, codes: ['partial-drops'], values: { drops: Float64Array.of(1, 3, 5) } },
  ],
  [
    "a Flux query's bytes",
    FLUX,
    { column: 'bytes_sent', values: 'counter' },
    { ...RISES, values: { packets: Float64Array.of(4, 3, 9) } },
  ],
  [
    "a Flux query's packets",
    FLUX,
    { series: 'packets_sent', column: '_value', values: 'counter' },
    { unit: 'packets', counts: [4, 3, 9] },
  ],
  [
    'an InfluxQL reply',
    JSON.stringify({ results: [{ series: [INFLUXQL] }] }),
    { series: 'eth0', values: 'counter' },
    RISES,
  ],
  [
    "Graphite's lines",
    lines(polled((total, time) => [`gw.eth0.tx_bytes ${T + total} ${time}`, `gw.eth0.tx_packets ${total} ${time}`])),
    { column: 'gw.eth0.tx_packets', values: 'counter' },
    { ...RISES, unit: 'packets' },
  ],
  [
    "Graphite's CSV",
    lines(['8', '', '16'].map((rate, at) => `"${TARGET}",2024-03-01 00:0${at + 1}:00,${rate}`)),
    {},
    { counts: [60, NaN, 120], start: MARCH },
  ],
  [
    "Graphite's JSON",
    JSON.stringify([
      {
        target: 'nonNegativeDerivative(gw.tx_bytes)',
        datapoints: [null, 5, 9].map((count, at) => [count, T + 10 * at]),
      },
    ]),
    {},
    { counts: [NaN, 5, 9], start: 1000 * (T - 10) },
  ],
  [
    "Zeek's connections",
    lines(
      '#separator \\x09',
      '#fields\tts\tid.orig_h\tid.resp_h\tproto\tduration\torig_pkts\torig_ip_bytes\tresp_pkts\tresp_ip_bytes',
      `${T + 1}.5\t10.0.0.1\t10.0.0.2\tudp\t-\t1\t70\t0\t0`,
      `${T}.0\t10.0.0.1\t10.0.0.2\ttcp\t2.5\t10\t1000\t5\t9`,
      '#close\t2024-03-01-00-00-00',
    ),
    { column: 'orig_ip_bytes', slot: 1000 },
    {
      counts: [400, 470, 200],
      start: 1000 * T,
      codes: ['spread-flows'],
      values: { packets: Float64Array.of(4, 5, 2) },
    },
  ],
  [
    "nfdump's text",
    lines(
      'Date first seen          Duration Proto      Src IP Addr:Port          Dst IP Addr:Port   Packets    Bytes Flows',
      '2024-03-01 00:00:00.000     2.000 TCP          10.0.0.1:443   ->         10.0.0.2:5000       800    1.2 M     1',
      '2024-03-01 00:00:01.000 00:00:02.000 UDP       10.0.0.1:53    ->         10.0.0.2:5000         2      100     1',
      'Summary: total flows: 2, total bytes: 1200100',
    ),
    { column: 'bytes', slot: 1000 },
    { counts: [6e5, 600_050, 50], start: MARCH, codes: ['spread-flows'] },
  ],
];
