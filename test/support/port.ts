/** What the counters of a port with a finite buffer show of some offered traffic. It shares no code with the product. */
export function throughPort(offered, capacity, buffer) {
  const port = { sent: [], drops: [], backlog: [] };
  let queued = 0;
  for (const arrived of offered) {
    const sent = Math.min(capacity, queued + arrived);
    const left = queued + arrived - sent;
    queued = Math.min(left, buffer);
    port.sent.push(sent);
    port.drops.push(left - queued);
    port.backlog.push(queued);
  }
  return port;
}

export const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** The totals of each `slots` values, as a slower poller sees them. */
export function polled(values, slots) {
  return Array.from({ length: Math.floor(values.length / slots) }, (_, poll) =>
    total(values.slice(poll * slots, (poll + 1) * slots)),
  );
}
