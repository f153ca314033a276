// A problem small enough to solve exactly by other means, to check an engine on the user's own device.
import type { SwitchingSystem } from '../../system/system.js';
import type { Engine } from '../engine.js';

/** x_t = c + φ x_{t-1} + σ η_t and y_t = x_t + τ ε_t, in two regimes. */
const REGIMES = [
  { c: 0.5, phi: 0.9, sigma: 0.4, tau: 0.6 },
  { c: -1, phi: 0.3, sigma: 1.2, tau: 0.3 },
];
const TRANSITION = [
  [0.9, 0.1],
  [0.3, 0.7],
];
const START = { mean: 0.2, variance: 1.5, probabilities: [0.6, 0.4] };
const LENGTH = 3;
/** This many samples need several packs on any device, and leave the last one partly empty. */
const SAMPLES = 37;

const SYSTEM: SwitchingSystem = {
  states: ['x'],
  observables: ['y'],
  shocks: ['eta'],
  chains: [{ name: 'chain', regimes: ['calm', 'wild'] }],
  regimes: ['calm', 'wild'],
  matrices: REGIMES.map(({ c, phi, sigma, tau }) => ({
    c_y: [0],
    Z: [[1]],
    g: [[tau]],
    c_alpha: [c],
    T: [[phi]],
    R: [[sigma]],
  })),
  transition: TRANSITION,
  initial: {
    period: 1,
    means: REGIMES.map(() => [START.mean]),
    covariances: REGIMES.map(() => [[START.variance]]),
    probabilities: START.probabilities,
  },
};

export const KNOWN_ANSWER_TOLERANCES = { float64: 1e-10, float32: 1e-4 } as const;

/** The largest error in the likelihood, the first period's smoothed mean and probability, and the last one's variance. */
export async function errorOnKnownAnswer(engine: Engine): Promise<number> {
  const observations = Float64Array.from({ length: SAMPLES * LENGTH }, (_, cell) => 2 * Math.sin(cell));
  // With an order that covers the sample, none of these is an approximation.
  const { logLikelihoods, estimates } = await engine.filter({
    systems: [SYSTEM],
    filter: { family: 'gpb', order: LENGTH },
    samples: SAMPLES,
    length: LENGTH,
    observations,
    estimates: ['smoothed-posterior'],
    states: [0],
    variances: true,
  });

  const [{ means, variances, probabilities }] = estimates;
  const errors = Array.from(logLikelihoods, (logLikelihood, sample) => {
    const first = sample * LENGTH;
    const computed = [
      logLikelihood,
      means[first],
      variances?.[first + LENGTH - 1] ?? NaN,
      probabilities[first * REGIMES.length],
    ];
    return enumerate(observations.subarray(first, first + LENGTH)).map((exact, at) =>
      Math.abs(exact - computed[at]),
    );
  });
  return Math.max(...errors.flat());
}

function enumerate(observations: Float64Array): number[] {
  let [density, first, last, lastSquared, inFirstRegime] = [0, 0, 0, 0, 0];
  for (let code = 0; code < 2 ** LENGTH; code++) {
    const path = Array.from(observations, (_, period) => (code >> period) & 1);
    const { weight, firstMean, mean, variance } = followPath(path, observations);
    density += weight;
    first += weight * firstMean;
    last += weight * mean;
    lastSquared += weight * (variance + mean ** 2);
    if (path[0] === 0) inFirstRegime += weight;
  }
  return [
    Math.log(density),
    first / density,
    lastSquared / density - (last / density) ** 2,
    inFirstRegime / density,
  ];
}

/** A Kalman filter along one path, which carries x_1 beside x_t and so needs no backward pass. */
function followPath(
  path: number[],
  observations: Float64Array,
): Record<'weight' | 'firstMean' | 'mean' | 'variance', number> {
  let weight = START.probabilities[path[0]];
  let [mean, firstMean] = [START.mean, START.mean];
  let [variance, covariance] = [START.variance, START.variance];
  path.forEach((regime, period) => {
    const { c, phi, sigma, tau } = REGIMES[regime];
    if (period > 0) {
      weight *= TRANSITION[path[period - 1]][regime];
      [mean, variance, covariance] = [c + phi * mean, phi ** 2 * variance + sigma ** 2, phi * covariance];
    }
    const [v, F] = [observations[period] - mean, variance + tau ** 2];
    weight *= Math.exp(-(v ** 2) / (2 * F)) / Math.sqrt(2 * Math.PI * F);
    firstMean += (covariance * v) / F;

    mean += (variance * v) / F;
    covariance *= 1 - variance / F;
    variance *= 1 - variance / F;
  });
  return { weight, firstMean, mean, variance };
}
