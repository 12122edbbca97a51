/** The entry of a plan's page, which already holds its tables. This lets the reader sort and search the links. */
import type { PlanData } from '../document.js';
import { FleetTable } from './fleet-table.js';

const { plan } = JSON.parse(document.getElementById('data')?.textContent ?? '') as PlanData;
const table = new FleetTable();
table.show(plan.links);
document.querySelector('section.links')?.replaceChildren(table.root);
document.title = 'Capacity review · tailcast';
