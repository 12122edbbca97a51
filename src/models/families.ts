import type { ModelFamily } from './model.js';

/** Every kind of model: the candidates of a forecast, and the kinds that a spec may name. */
export const FAMILIES: ModelFamily[] = [];
