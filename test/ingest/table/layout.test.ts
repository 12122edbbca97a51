import { describe, expect, test } from 'vitest';
import { lines, read } from '../read.js';

const COUNTS = [1234567, 980, 12500.5, 0, 4100];
const CLOCKS = ['23:50', '23:55', '00:00', '00:05', '00:10'];
const DAYS = [5, 5, 6, 6, 6];
const START = Date.UTC(2024, 2, 5, 23, 50);
const iso = (at) => `2024-03-0${DAYS[at]} ${CLOCKS[at]}:00`;
const rows = (write) => COUNTS.map((count, at) => write(at, count));
const CLEAN = rows((at, count) => `${iso(at)},${count}`);
const dated = (time) =>
  lines(
    'timestamp,bytes',
    rows((at, count) => `"${time(at)}",${count}`),
  );
const epoch = (at) => START + 300_000 * at;

describe('every spelling gives the clean table', () => {
  test.each([
    ['clean', lines('timestamp,bytes', CLEAN)],
    ['no header', lines(CLEAN)],
    [
      'capitals and spaces',
      lines(
        ' TIMESTAMP , BYTES ',
        CLEAN.map((row) => row.replace(',', ' , ')),
      ),
    ],
    [
      'titles, notes and totals',
      lines('Report,', '# by me', 'Period,300', ',', 'timestamp,bytes', ',-', CLEAN, ',', 'Total,1252147.5'),
    ],
    [
      'a commented header',
      lines(
        '# timestamp bytes',
        rows((at, count) => `${iso(at)}   ${count}`),
      ),
    ],
    [
      'a repeated header and empty rows',
      lines('timestamp,bytes', CLEAN.slice(0, 2), '', '  ', 'timestamp,bytes', CLEAN.slice(2)),
    ],
    ['newest first', lines('timestamp,bytes', CLEAN.toReversed())],
    [
      'shuffled',
      lines(
        'timestamp,bytes',
        [3, 0, 4, 1, 2].map((at) => CLEAN[at]),
      ),
    ],
    [
      'a sep= line',
      lines(
        'sep=|',
        'bytes|timestamp',
        rows((at, count) => `${count}|${iso(at)}`),
      ),
    ],
    [
      'tabs and a column of notes',
      lines(
        'timestamp\tnote\tbytes',
        rows((at, count) => `${iso(at)}\t\t${count}`),
      ),
    ],
    [
      'German numbers',
      lines(
        'Zeit;Bytes',
        rows((at, count) => `${iso(at)};${count.toLocaleString('de')}`),
      ),
    ],
    [
      'French numbers',
      lines(
        'heure;bytes',
        rows((at, count) => `${iso(at)};${count.toLocaleString('fr')}`),
      ),
    ],
    [
      'English numbers',
      lines(
        'timestamp,bytes',
        rows((at, count) => `${iso(at)},"${count.toLocaleString('en')}"`),
      ),
    ],
    ['spaces and decimal commas', lines(rows((at, count) => `${epoch(at) / 1000} ${String(count).replace('.', ',')}`))],
    [
      'unit suffixes',
      lines(
        'Time,in',
        ['1.234567 MB', '980 B', '12.5005 kB', '0 B', '32.8 kbit'].map((cell, at) => `${iso(at)},${cell}`),
      ),
    ],
    [
      'a unit in the header',
      lines(
        'timestamp,in (kB)',
        rows((at, count) => `${iso(at)},${count / 1000}`),
      ),
    ],
    [
      'a row of units',
      lines(
        'timestamp,in',
        'UTC,bits',
        rows((at, count) => `${iso(at)},${count * 8}`),
      ),
    ],
    [
      'rates',
      lines(
        'timestamp,in Mbit/s',
        rows((at, count) => `${iso(at)},${(count * 8) / 300e6}`),
      ),
    ],
    [
      'day and clock apart',
      lines(
        'Date,Time,Bytes',
        CLEAN.map((row) => row.replace(' ', ',')),
      ),
    ],
    [
      "CloudWatch's console",
      lines(
        'Id,m1',
        'StatusCode,Complete',
        'Messages,',
        'Label,NetworkIn',
        CLEAN.map((row) => row.replaceAll('-', '/')),
      ),
    ],
    ['RFC 3339', dated((at) => new Date(epoch(at)).toISOString())],
    ['an offset', dated((at) => new Date(epoch(at) - 12_600_000).toISOString().replace('Z', '-03:30'))],
    ['RFC 2822', dated((at) => new Date(epoch(at)).toUTCString())],
    ['day first', dated((at) => `0${DAYS[at]}/03/2024 ${CLOCKS[at]}`)],
    ['month first', dated((at) => new Date(epoch(at)).toLocaleString('en-US', { timeZone: 'UTC' }))],
    ['dots', dated((at) => `${DAYS[at]}.3.24 ${CLOCKS[at]}`)],
    ['a month name', dated((at) => `March ${DAYS[at]}, 2024 ${CLOCKS[at]}`)],
    ['compact', dated((at) => iso(at).replace(/\D/g, ''))],
    ['epoch milliseconds', dated(epoch)],
    ['epoch nanoseconds', dated((at) => `${epoch(at)}000000`)],
    ['spreadsheet dates', dated((at) => (epoch(at) / 864e5 + 25569).toFixed(10)), { timeFormat: 'excel' }],
    ['local time', dated((at) => new Date(epoch(at) + 3.6e6).toISOString().slice(0, -1)), { timezone: 'Europe/Paris' }],
    [
      'one of several series',
      lines(
        'port,timestamp,bytes',
        CLEAN.flatMap((row, at) => [`a,${iso(at)},1`, `b,${row}`]),
      ),
      { column: 'b' },
    ],
  ])('%s', async (_, text, flags = {}) => {
    const { counts, ...rest } = await read(text, flags);
    expect(rest).toMatchObject({ slotMs: 300_000, start: START, unit: 'bytes' });
    expect(counts).toEqual(COUNTS.map((count) => expect.closeTo(count, 5)));
  });
});

test.each([
  ['one count a line', '5\n0\n2.5\n1e3', {}, [5, 0, 2.5, 1000]],
  ['a single count', '7', {}, [7]],
  ['missing marks', lines('NaN', 5, 'null', 'undefined', '""', 3), {}, [NaN, 5, NaN, NaN, NaN, 3]],
  ['a header', lines('Traffic of March', 'count', 5, 3), {}, [5, 3]],
  ['empty rows', lines('', 5, '', 3, ''), {}, [5, 3]],
  ['thousands', lines('1,150', 984, '2,300'), {}, [1150, 984, 2300]],
  ['thousands by spaces', lines('1 150', 984, '2 300'), {}, [1150, 984, 2300]],
  ['decimal commas', lines('1,5', 9, '2,25'), {}, [1.5, 9, 2.25]],
  ['decimal commas in every line', lines('7,5', '2,5', '4,0'), { decimal: 'comma' }, [7.5, 2.5, 4]],
  ['three decimals', lines('1.250', '7.125', '3.000'), {}, [1.25, 7.125, 3]],
  ['columns that look like thousands', lines('packets bytes', '2 300', '1 400'), {}, [2, 1]],
  ['a title over numbered rows', lines('Trace', '0,12', '1,15', '2,11'), {}, [12, 15, 11]],
  ['a header over decimal commas', lines('count', '7,5', '2,5', '4,0'), {}, [7.5, 2.5, 4]],
  ['numbered rows', lines('1 40', '2 30', '3 50'), { slot: 10 }, [40, 30, 50]],
  ['a column by number', lines('4 40', '9 30', '3 50'), { column: '2' }, [40, 30, 50]],
  ['packets beside bytes', lines('packets bytes', '2 300', '1 40'), { preferred: 'bytes' }, [300, 40]],
  ['clock times past midnight', lines('23:59:59 4', '00:00:00 2', '00:00:02 3'), {}, [4, 2, NaN, 3]],
])('a plain file with %s', async (_, text, flags, counts) => expect((await read(text, flags)).counts).toEqual(counts));

test.each([
  ['a negative count', lines(5, 3, -1, 4), /line 3: the count "-1" is negative/],
  ['a word', lines(5, 3, 'many', 4, 2), /line 3: "many" is not a count/],
  ['infinity', lines('Infinity', 5, 3), /line 1: "Infinity" is not a count/],
  ['hexadecimal', lines(5, '0x10', 3, 4), /line 2:/],
  ['a damaged first row', lines('timestamp,bytes', `${iso(0)},about 5`, CLEAN.slice(1)), /line 2: "about 5"/],
  ['an impossible day', lines(CLEAN, '2024-02-30 00:00:00,1'), /line 6: .* is not a time/],
  [
    'unquoted decimal commas',
    lines(
      'timestamp,bytes',
      rows((at) => `${iso(at)},1,5`),
    ),
    /line 2: 3 cells/,
  ],
  ['an open quote', lines('timestamp,bytes', CLEAN, `${iso(4)},"1`), /line 7: a quoted cell/],
  ['a doubtful mark', lines('a;b', 'x;1.234', 'y;1.111'), /line 2: "1.234" .* --decimal/],
  ['a doubtful date', lines('01/02/2024 10:00,4', '01/02/2024 10:05,3'), /--time-format dmy/],
  ['a doubtful number of days', lines('date,n', '45356.5,4', '45356.75,3'), /--time-format excel/],
  ['a zone by initials', lines('2024-03-05 10:00 CST,4', '2024-03-05 10:05 CST,3'), /--timezone/],
  ['several columns', lines('time,in,out ', '0,4,1', '1,3,2'), /--column.*"in", "out"/],
  ['mixed units', lines('3 kB', '2 kB', '4 pkt'), /line 3: "4 pkt" is not in the unit/],
  ['only a header', lines('timestamp,bytes'), /a header but no rows/],
  ['only missing cells', lines('NaN', 'NaN'), /no row holds a number/],
  ['only times', lines('timestamp', rows(iso)), /no column holds counts/],
  ['nothing', '', /empty/],
  ['a workbook', 'PK\x03\x04', /save the sheet as CSV/],
])('%s is refused by cause and place', (_, text, message) => expect(read(text)).rejects.toThrow(message));

test('a fault far past the head is named by its line', () =>
  expect(read(`${'3\n1\n'.repeat(15_000)}oops\n`)).rejects.toThrow('line 30001:'));
