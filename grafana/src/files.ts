import { fleet } from './fleet.js';
import { link } from './link.js';
import { service } from './service.js';

/** Each dashboard's JSON, and where it is committed. */
export const DASHBOARD_FILES = Object.entries({ fleet, link, service }).map(([name, dashboard]) => ({
  url: new URL(`../dashboards/${name}.json`, import.meta.url),
  text: `${JSON.stringify(dashboard, null, 2)}\n`,
}));
