export { assess as default } from '../../forecast/assess.js';
