export { compareEstimations } from '../estimation/compare.js';
export {
  estimate,
  openPosterior,
  type EstimateOptions,
  type PosteriorOptions,
} from '../estimation/estimate.js';
