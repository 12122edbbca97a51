/** The reader's time zone, in which every time on a page is given. */
export const ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;
