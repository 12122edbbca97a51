import { lines } from '../read.js';

export const TSHARK = lines(
  '',
  '===============================',
  '| IO Statistics               |',
  '| Duration: 1.2 secs          |',
  '| Interval: 0.5 secs          |',
  '| Col 1: Frames and bytes     |',
  '|-----------------------------|',
  '|            |1               |',
  '| Interval   | Frames | Bytes |',
  '|-----------------------------|',
  '| 0.0 <> 0.5 |      3 |   900 |',
  '| 0.5 <> 1.0 |      0 |     0 |',
  '| 1.0 <> Dur |      1 |    60 |',
  '===============================',
);

export const RRDTOOL = lines(
  '                 in            out',
  '',
  '1700000100: 2.5000000000e+00 1.0000000000e+01',
  '1700000400: -nan -nan',
  '1700000700: 1.0000000000e+00 3.0000000000e+01',
);

const series = (metric, values) => ({ metric, values: values.map((value, at) => [1_700_000_000 + 15 * at, value]) });
export const PROMETHEUS = JSON.stringify({
  status: 'success',
  data: {
    resultType: 'matrix',
    result: [
      series({ device: 'eth0' }, ['2', 'NaN', '1.250']),
      series({ __name__: 'node_network_receive_bytes_total', device: 'eth1' }, ['100', '130', '135']),
    ],
  },
});

export const RECORDS = lines(
  '{"link":"a","start":1700000000040,"slotMs":10,"packets":[5,6]}',
  '{"link":"b","start":1700000000000,"slotMs":10,"packets":9}',
  '{"link":"a","start":"2023-11-14T22:13:20Z","slotMs":10,"packets":[1,null,3]}',
  '{"link":"a","start":1700000000040,"slotMs":10,"packets":[5,6]}',
);
