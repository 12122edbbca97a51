import { expect, test } from 'vitest';
import { lines, read } from '../read.js';
import { azure, EXPORTS } from './samples.js';

test.each(EXPORTS)('%s', async (_, text, flags, holds) => {
  expect(await read(text, flags)).toMatchObject({ unit: 'bytes', codes: [], ...holds });
  expect(await read(`\ufeff${text.replaceAll('\n', '\r\n')}`, { ...flags, chunk: 50 })).toMatchObject(holds);
});

const [[, SAR]] = EXPORTS;

test.each([
  ['no interface', SAR, { column: 'rxkB/s' }, /--series \("lo", "eth0"\)/],
  ['a wrong interface', SAR, { series: 'eth9' }, /"eth9" is no label.*"lo", "eth0"/],
  ['a cut row', SAR.replace('1.00      0.50', ''), { series: 'eth0', column: 'rxkB/s' }, /line 11: 4 cells/],
  ['the average of a count', azure('Bytes', 'average'), { series: 'a' }, /--aggregation total/],
  [
    'a damaged value',
    azure('Bytes', 'total').replace('16', '"x"').replace('cost', 'timespan'),
    {},
    /at "value.0.timeseries.0.data.0.total"/,
  ],
  ["PRTG's endless header", lines(`"Date Time","Date Time(RAW)"${', '.repeat(20_000)}`), {}, /limit of 2000 columns/],
  ["dstat's endless header", lines('"net/eth0",', `"recv","send"${',x'.repeat(20_000)}`), {}, /limit of 2000 columns/],
  ["lines that are all but Graphite's", lines(Array(20).fill('a.'.repeat(999))), {}, /no row holds a number/],
  ['a failed test', '{"start":{},"intervals":[],"error":"refused"}', {}, /failed: "refused"/],
  ['a failed call', '{"jsonrpc":"2.0","error":{"message":"No.","data":"Not authorised."}}', {}, /"Not authorised."/],
  ['sadf -dh', lines('# hostname;interval;timestamp;IFACE;rxpck/s[...]', 'gw;1;5;lo;1;eth0;2'), {}, /without -h/],
])('%s is refused with the cause', async (_, text, flags, message) => {
  await expect(read(text, flags)).rejects.toThrow(message);
});

test('slot records that begin with a key of an export are still records', async () => {
  const record = (start) => JSON.stringify({ start, link: 'a', packets: Array(3000).fill(1), slotMs: 10 });
  expect((await read(lines(record(1.7e12), record(1.7e12 + 30_000)))).counts).toHaveLength(6000);
});
