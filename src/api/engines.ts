export { openEngine } from '../kernels/selection/choose.js';
