import seedrandom from 'seedrandom';
import { matricesAt, transitionInto } from './equations.js';
import { matrix, outer, range, sum } from './gaussian.js';

export function createRandom(seed) {
  const uniform = seedrandom(String(seed));
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const vector = (size, scale = 1) => range(size).map(() => scale * normal());
  return {
    uniform,
    vector,
    integer: (from, to) => from + Math.floor(uniform() * (to - from + 1)),
    matrix: (rows, columns, scale = 1) => range(rows).map(() => vector(columns, scale)),
    /** Probabilities that favour one index, if it is given. */
    distribution(size, favoured = -1) {
      const weights = range(size).map((i) => 0.1 + uniform() + (i === favoured ? size : 0));
      return weights.map((weight) => weight / sum(weights));
    },
    choose(probabilities) {
      let left = uniform();
      const index = probabilities.findIndex((probability) => (left -= probability) < 0);
      return index < 0 ? probabilities.findLastIndex((probability) => probability > 0) : index;
    },
  };
}

/** A system from its numbers alone. */
export function systemOf({ matrices, transition = [[1]], initial, schedule = undefined }) {
  const names = (prefix, count) => range(count).map((i) => `${prefix}${i}`);
  const regimes = names('regime', matrices.length);
  return {
    states: names('state', matrices[0].T.length),
    observables: names('observable', matrices[0].Z.length),
    shocks: names('shock', matrices[0].R[0]?.length ?? 0),
    chains: regimes.length > 1 ? [{ name: 'chain', regimes }] : [],
    regimes,
    matrices,
    transition,
    initial,
    ...(schedule && { schedule }),
  };
}

/** Applies `change(matrices, regime)` to every regime; it returns the matrices to replace. */
export const withMatrices = (system, change) => ({
  ...system,
  matrices: system.matrices.map((matrices, regime) => ({ ...matrices, ...change(matrices, regime) })),
});

export const withInitial = (system, change) => ({ ...system, initial: { ...system.initial, ...change } });

const randomTransition = (random, regimes) =>
  range(regimes).map((from) => random.distribution(regimes, from));

/** Keeps an entry where the pattern has `x`, and puts in the pattern's digit elsewhere. */
const fit = (rows, pattern) =>
  pattern
    ? rows.map((row, i) => row.map((x, j) => (pattern[i][j] === 'x' ? x : Number(pattern[i][j]))))
    : rows;

/** Rows with an absolute sum of at most 0.9 make the system stable under any switching. */
const contract = (rows) => rows.map((row) => row.map((x) => (0.9 * x) / Math.max(1, sum(row.map(Math.abs)))));

/** A dominant diagonal keeps a factor of full rank, and the problem well conditioned. */
const boost = (rows, by) => rows.map((row, i) => row.map((x, j) => (i === j ? by + Math.abs(x) : x)));

/** A stable system in which everything switches. `patterns` gives zeros and ones for T, R, Z and g. */
export function randomSystem(seed, shape = {}) {
  const { regimes = 2, states = 3, observables = 2, shocks = states, noises = observables } = shape;
  const { start = 0, patterns = {} } = shape;
  const random = createRandom(`system ${seed}`);
  const factor = (rows, columns) => boost(random.matrix(rows, columns, 0.5 / Math.sqrt(columns)), 0.6);
  return systemOf({
    matrices: range(regimes).map(() => ({
      c_y: random.vector(observables, 0.5),
      Z: fit(factor(observables, states), patterns.Z),
      g: fit(factor(observables, noises), patterns.g),
      c_alpha: random.vector(states, 0.5),
      T: fit(contract(random.matrix(states, states, 0.6)), patterns.T),
      R: fit(factor(states, shocks), patterns.R),
    })),
    transition: randomTransition(random, regimes),
    initial: {
      period: start,
      means: random.matrix(regimes, states),
      covariances: range(regimes).map(() => outer(matrix(factor(states, states))).to2DArray()),
      probabilities: random.distribution(regimes),
    },
  });
}

/** Lets the named parts vary with the period. */
export function withSchedule(system, seed, length, parts = ['c_y', 'c_alpha', 'transition']) {
  const random = createRandom(`schedule ${seed}`);
  const regimes = system.regimes.length;
  const draw = {
    c_y: () => random.matrix(regimes, system.observables.length),
    c_alpha: () => random.matrix(regimes, system.states.length),
    transition: () => randomTransition(random, regimes),
  };
  return {
    ...system,
    schedule: Object.fromEntries(parts.map((part) => [part, range(length).map(draw[part])])),
  };
}

/** Lets about half of the non-zero entries of the named matrices vary with the period, by up to half their size. */
export function withVaryingMatrices(system, seed, length, names = ['Z', 'g', 'T', 'R']) {
  const random = createRandom(`entries ${seed}`);
  const around = (value) => range(length).map((period) => value * (period > 0 ? 0.5 + random.uniform() : 1));
  const entries = system.matrices.flatMap((own, regime) =>
    names.flatMap((matrix) =>
      own[matrix].flatMap((line, row) =>
        line.map((value, column) => ({ regime, matrix, row, column, values: around(value) })),
      ),
    ),
  );
  return {
    ...system,
    schedule: {
      ...system.schedule,
      entries: entries
        .filter(({ values }) => values[0] !== 0)
        .filter((_, at) => at === 0 || random.uniform() < 0.5),
    },
  };
}

const times = (rows, vector) => rows.map((row) => sum(row.map((entry, j) => entry * vector[j])));
const plus = (...vectors) => vectors[0].map((_, i) => sum(vectors.map((vector) => vector[i])));

/** Draws regimes, states and rows of observations, of which the share `missing` is NaN. */
export function drawSample(system, seed, length, missing = 0) {
  const random = createRandom(`sample ${seed}`);
  const noise = (factor) => times(factor, random.vector(factor[0]?.length ?? 0));
  const sample = { path: [], states: [], rows: [] };
  let regime = random.choose(system.initial.probabilities);
  let state = system.initial.means[regime];
  for (const period of range(length)) {
    const moves = period > 0 || system.initial.period === 0;
    if (moves) regime = random.choose(transitionInto(system, period)[regime]);
    const { c_y, Z, g, c_alpha, T, R } = matricesAt(system, period, regime);
    if (moves) state = plus(c_alpha, times(T, state), noise(R));
    const row = plus(c_y, times(Z, state), noise(g));
    sample.path.push(regime);
    sample.states.push(state);
    sample.rows.push(row.map((value) => (random.uniform() < missing ? NaN : value)));
  }
  return sample;
}
