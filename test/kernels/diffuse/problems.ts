// Seeded models whose first rows barely tell their diffuse states apart, each with its answer by least squares.
import { Matrix } from 'ml-matrix';
import { expect } from 'vitest';
import { buildModel, filterData } from '../../../src/index.js';
import { fillNormal, openStream, uniform } from '../../../src/numerics/random.js';
import { range } from '../oracle/gaussian.js';
import { leastSquares } from '../oracle/least-squares.js';

const diagonal = (values) => Matrix.diag(values).to2DArray();

function drawsOf(seed) {
  const stream = openStream(seed, 0, 'diffuse');
  const one = new Float64Array(1);
  function normal() {
    fillNormal(stream, one, 0, 1);
    return one[0];
  }
  return { normal, pick: (items) => items[Math.floor(uniform(stream) * items.length)] };
}

/** In `switching(loud)` a second regime has so many times the measurement error. In `alternating` it holds every other period. */
function problemOf({ T, R, Z, y, unit, rows, regressors = {} }) {
  const states = T.map((_, at) => `s${at}`);
  const matrices = { T, R: diagonal(R), Z: [Z], g: [[unit]] };
  const document = {
    states,
    observables: ['y'],
    regressors: Object.keys(regressors),
    matrices,
    initial: 'diffuse',
  };
  const withChain = (loud, transition, probabilities) =>
    buildModel({
      ...document,
      chains: { noise: { transition, regimes: { calm: {}, loud: { g: [[loud * unit]] } } } },
      initial: { diffuse: states, probabilities },
    });
  return {
    model: buildModel(document),
    switching: (loud) =>
      withChain(
        loud,
        [
          [0.9, 0.1],
          [0.2, 0.8],
        ],
        [0.5, 0.5],
      ),
    alternating: withChain(
      3,
      [
        [0, 1],
        [1, 0],
      ],
      [0, 1],
    ),
    data: { y, ...regressors },
    answer: (loud = 1) => leastSquares({ T, R, Z: rows, y, g: y.map((_, t) => unit * (t % 2 ? loud : 1)) }),
  };
}

/** An intercept and up to three regressors, `offset` of their spreads from zero. Some coefficients may wander. */
export function regression(seed, offset, length = 60) {
  const { normal, pick } = drawsOf(seed);
  const [unit, count] = [pick([1e-6, 1, 1e9]), pick([1, 1, 2, 3])];
  const spreads = range(count).map(() => pick([1e-4, 1, 1e3]));
  const centres = spreads.map((spread, at) => spread * offset * (at === 0 ? 1 : pick([0, -0.3, 1])));
  const shapeOf = (t, at) => (at === 0 ? (3.46 * t) / length - 1.73 : normal());
  const columns = spreads.map((spread, at) =>
    range(length).map((t) => centres[at] + spread * shapeOf(t, at)),
  );
  const centred = range(length).map((t) => [1, ...columns.map((x, at) => x[t] - centres[at])]);
  const y = centred.map(
    ([, ...x]) => unit * x.reduce((sum, own, at) => sum + own / spreads[at], 5 + normal()),
  );
  const names = columns.map((_, at) => `x${at}`);
  const problem = problemOf({
    T: diagonal([1, ...names.map(() => 1)]),
    R: [pick([0, 0.3]) * unit, ...names.map(() => 0)],
    Z: [1, ...names],
    regressors: Object.fromEntries(names.map((name, at) => [name, columns[at]])),
    rows: centred,
    y,
    unit,
  });

  // Least squares is given the centred regressors, which moves only the intercept.
  const back = Matrix.eye(count + 1).setRow(0, [1, ...centres.map((centre) => -centre)]);
  const moved = ({ mean, covariance }) => ({
    mean: back.mmul(Matrix.columnVector(mean)).to1DArray(),
    covariance: back.mmul(covariance).mmul(back.transpose()),
  });
  function answer(loud) {
    const { logLikelihood, periods } = problem.answer(loud);
    return { logLikelihood, periods: periods.map(moved) };
  }
  return { ...problem, answer };
}

/** A linear trend and harmonics of a cycle. Each of the three may have noise or none. */
export function harmonics(seed, period, count, length = Math.ceil(Math.max(1.1 * period, 40))) {
  const { normal, pick } = drawsOf(seed);
  const unit = pick([1e-6, 1, 1e9]);
  const T = Matrix.eye(2 + 2 * count).set(0, 1, 1);
  for (const k of range(count)) {
    const [cos, sin] = [Math.cos, Math.sin].map((of) => of((2 * Math.PI * (k + 1)) / period));
    T.setSubMatrix([[cos, sin], [-sin, cos]], 2 + 2 * k, 2 + 2 * k); // prettier-ignore
  }
  const [level, slope, cycle] = [pick([0, 0.1]), pick([0, 0.001]), pick([0, 0.02])];
  const Z = range(T.rows).map((state) => 1 - (state % 2));
  return problemOf({
    T: T.to2DArray(),
    R: [level, slope, ...range(2 * count).map(() => cycle)].map((own) => own * unit),
    Z,
    rows: range(length).map(() => Z),
    y: range(length).map((t) => unit * (10 + 0.02 * t + 3 * Math.sin((2 * Math.PI * t) / period) + normal())),
    unit,
  });
}

/** The log-likelihood's error, and the largest errors of the smoothed means and variances, each in its own scale. */
export async function errorsOf(model, data, answer, options = {}) {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  const { logLikelihood, smoothed } = await filterData(model, data, {
    filter: 'imm(1)',
    fitted: false,
    onWarning,
    ...options,
  });
  const errors = { likelihood: Math.abs(logLikelihood - answer.logLikelihood), means: 0, variances: 0 };
  answer.periods.forEach(({ mean, covariance }, t) =>
    covariance.diag().forEach((variance, state) => {
      errors.means = Math.max(
        errors.means,
        Math.abs(smoothed.states[t][state] - mean[state]) / Math.sqrt(variance),
      );
      errors.variances = Math.max(errors.variances, Math.abs(smoothed.variances[t][state] / variance - 1));
    }),
  );
  return { ...errors, warnings };
}

export function expectLeastSquares({ likelihood, means, variances, warnings }) {
  expect(warnings).toEqual([]);
  expect(likelihood).toBeLessThan(1e-4);
  expect(means).toBeLessThan(1e-3);
  expect(variances).toBeLessThan(1e-3);
}

/** The ways of filtering a problem that must each give its answer. */
export const WAYS = {
  'one regime': ({ model, data, answer }, options) => errorsOf(model, data, answer(), options),
  particles: ({ model, data, answer }, options) =>
    errorsOf(model, data, answer(), { ...options, filter: 'particle(4)' }),
  // They differ by more than rounding, and by too little to move the answer.
  'regimes that merge': ({ switching, data, answer }, options) =>
    errorsOf(switching(1 + 1e-8), data, answer(), options),
  'regimes that are known': ({ alternating, data, answer }, options) =>
    errorsOf(alternating, data, answer(3), { ...options, filter: 'gpb(2)' }),
};
