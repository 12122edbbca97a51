/** Times as people say them. A `zone` is a name such as Europe/Zurich. */

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const formats = new Map<string, Intl.DateTimeFormat>();

export const DAY_MS = 86_400_000;

/** How far the zone's clocks are ahead of UTC at that time, in milliseconds. */
export function offsetAt(time: number, zone: string): number {
  const format = formats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  formats.set(zone, format);
  const [, sign = '+', hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(format.format(time)) ?? [];
  return (sign === '+' ? 60_000 : -60_000) * (60 * Number(hours) + Number(minutes));
}

/** As "2026-01-31 23:59:59.999". */
export function localText(time: number, zone: string): string {
  return new Date(time + offsetAt(time, zone)).toISOString().replace('T', ' ').slice(0, -1);
}

/** As "24 Dec". */
export function dayText(time: number, zone: string): string {
  const text = localText(time, zone);
  return `${Number(text.slice(8, 10))} ${MONTHS[Number(text.slice(5, 7)) - 1]}`;
}

/** As "24 Dec 2026". */
export function dateText(time: number, zone: string): string {
  return `${dayText(time, zone)} ${localText(time, zone).slice(0, 4)}`;
}

/** As "14:00 UTC" or "15:00 Europe/Zurich". */
export function timeText(time: number, zone: string): string {
  return `${localText(time, zone).slice(11, 16)} ${zone}`;
}

/** As "24 Dec 14:10 to 14:30", with seconds where they matter. */
export function spanText({ start, end }: { start: number; end: number }, zone: string): string {
  const width = end - start < 300_000 && (start % 60_000 || end % 60_000) ? 19 : 16;
  const [from, to] = [start, end].map((time) => `${dayText(time, zone)} ${localText(time, zone).slice(11, width)}`);
  if (from === to) return from;
  return `${from} to ${dayText(start, zone) === dayText(end, zone) ? to.slice(11 - width) : to}`;
}
