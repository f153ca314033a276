export {
  estimate,
  openPosterior,
  type EstimateOptions,
  type PosteriorOptions,
} from '../estimation/estimate.js';
