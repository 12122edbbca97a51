// `watch.ts INTERFACE` prints the records that `--interface` makes of what it sends, until its input ends.
import { formatSlotRecord } from '../../../dist/ingest/slot-record.js';
import { watchInterface } from '../../../dist/sources/interface/watch-interface.js';

const [name] = process.argv.slice(2);
const subscription = watchInterface(name, 10, () => {}).records$.subscribe((record) => {
  if (record.link === `${name}/tx`) console.log(formatSlotRecord(record));
});
process.stdin.resume().on('end', () => subscription.unsubscribe());
