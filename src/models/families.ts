import { ar1 } from './ar1.js';
import { fgn } from './fgn.js';
import type { ModelFamily } from './model.js';

/** Every kind of model: the candidates of a forecast, and the kinds that a spec may name. */
export const FAMILIES: ModelFamily[] = [ar1, fgn];
