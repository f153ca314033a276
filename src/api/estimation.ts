export { compareEstimations } from '../estimation/compare.js';
export { estimate, openPosterior } from '../estimation/estimate.js';
