// A port on the kernel's token bucket, with a buffer of 25 kB and no round trip to speak of. It needs root.
import { measure } from '../../test/harness/kernel/measure.js';
import { startPort } from '../../test/harness/kernel/port.js';

const SECONDS = 30;
const UDP_PORT = 6000;

/** As `simulate`, with the same names in `setup`. */
export async function shape({ tcp = 0, burst = 0, control = 'cubic' }, { capacity, seed, probe = false }) {
  const port = await startPort({ rate: Math.round(capacity) });
  try {
    await port.sender.run('ip', 'route', 'change', 'default', 'via', '192.0.2.2', 'congctl', control);
    const flows =
      burst > 0 ? [{ port: UDP_PORT, bytes: 1000, low: 1e5 * burst, high: 1e6 * burst, lowMs: 240, highMs: 60 }] : [];
    const options = {
      seconds: probe ? SECONDS / 2 : SECONDS,
      seed,
      flows,
      probe,
      tcp: tcp > 0 ? { rate: 1e6 * tcp } : null,
    };
    const { udp, ...measured } = await measure(port, options);
    return { ...measured, udpLoss: udp[UDP_PORT]?.loss ?? 0 };
  } finally {
    await port.close();
  }
}
