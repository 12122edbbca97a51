import { pause } from '../../runtime/timing.js';
import type { Destination } from '../../sources/prometheus/destination.js';
import type { Directory } from '../../store/directory.js';
import type { Dependencies } from '../dependencies.js';
import { isProducerError, noteRejections } from '../partitions/note-rejections.js';
import type { Transport } from './transport.js';

const WAIT_MS = 200;

/** For a source that can wait, and so loses nothing however much it has. */
export function destinationOf(
  transport: Transport,
  directory: Directory,
  dependencies: Dependencies,
  signal: AbortSignal,
): Destination {
  const untilFlowing = async (): Promise<void> => {
    while (transport.problem() && !signal.aborted) await pause(WAIT_MS, signal);
    signal.throwIfAborted();
  };
  return {
    send: async (records) => {
      await untilFlowing();
      const rejections = await transport.send(records.map((value, position) => ({ position, value })));
      noteRejections(dependencies, rejections.filter(isProducerError), () => ({}));
    },
    links: {
      positions: async () => {
        await untilFlowing();
        const links = await directory.list();
        return new Map(
          links.map(({ link, slotSeconds, slots, newestSlot }) => [
            link,
            { slotMs: 1000 * slotSeconds, slots, newest: Date.parse(newestSlot) },
          ]),
        );
      },
      originOf: async (link) => [...(await directory.originsOf(link)).values()].at(0),
      forget: async (link) => {
        const partitions = [...(await directory.originsOf(link)).keys()];
        if (partitions.length > 0) await transport.delete(link, partitions);
      },
    },
  };
}
