// The features that a case may have. Each is one entry, and a case takes it with the given `chance`, unless it has
// taken one that the entry `excludes`. The steps of all its features run in this order:
//
//   sizes(draft, random)        before the equations are drawn
//   model(draft, random)        after that, and before the data are drawn
//   data(group, draft, random)  on each group's rows
import { range } from '../kernels/oracle/gaussian.js';
import { createRandom } from '../kernels/oracle/random-systems.js';
import {
  addChain,
  addParameter,
  addSwitching,
  between,
  countRegimes,
  drawEquations,
  drawGroup,
  oneOf,
  plainDraft,
} from './draft.js';

const AUTOREGRESSION = 'switching mean';
const WITHOUT_STATES = ['no states', AUTOREGRESSION];

function addRegressor(draft, name) {
  draft.regressors.push(name);
  return name;
}

/** Adds a coefficient times a series to one entry of c_y or c_alpha. */
function addToIntercept(draft, random, series) {
  const intercepts = draft.matrices[draft.states.length > 0 ? oneOf(random, ['c_y', 'c_alpha']) : 'c_y'];
  const name = `b_${series.replaceAll(/\W/g, '')}`;
  const coefficient = addSwitching(draft, random, name, () => between(random, -0.6, 0.6));
  intercepts[random.integer(0, intercepts.length - 1)] += ` + ${coefficient} * ${series}`;
}

function drawStart(draft, random) {
  const byRegime = (draw) => range(countRegimes(draft)).map(draw);
  const covariance = () => {
    const shared = between(random, -0.4, 0.4);
    return draft.states.map((_, i) =>
      draft.states.map((_, j) => (i === j ? between(random, 0.5, 2) : shared)),
    );
  };
  draft.initial = {
    mean: byRegime(() => draft.states.map(() => between(random, -1, 1))),
    covariance: byRegime(covariance),
    ...(random.uniform() < 0.5 && { probabilities: random.distribution(countRegimes(draft)) }),
    period: random.integer(0, 1),
  };
}

/** y − μ = Σ A (y(−k) − μ(−k)) + σ ε. The file says `autoregression`, and the matrices say what that means. */
function makeAutoregression(draft, random) {
  const lags = random.integer(1, 2);
  Object.assign(draft, { parameters: {}, lagRows: lags, memory: lags, regimeLags: lags, complete: ['y1'] });
  addChain(draft, random, 'regime', draft.regimes);
  for (const [regime, overrides] of Object.entries(draft.chains.regime.regimes))
    overrides.mean = addParameter(draft, `mean_${regime}`, between(random, -2, 2));
  const terms = range(lags).map((index) => {
    const coefficient = addParameter(draft, `lag${index + 1}`, between(random, 0.2, 0.45));
    return `${coefficient} * (y1(-${index + 1}) - mean(-${index + 1}))`;
  });
  const g = [[addParameter(draft, 'sd', between(random, 0.5, 1))]];
  draft.matrices = { ...draft.matrices, c_y: [['mean', ...terms].join(' + ')], g };
  draft.autoregression = { lags, regimes: draft.regimes, switching: ['mean'] };
}

/** What both kinds of dependence on the state need: a moment rule and a given start, and no option that they refuse. */
function dependOnState(draft, random) {
  const { options, lagRows } = draft;
  drawStart(draft, random);
  draft.initial.probabilities = random.distribution(countRegimes(draft));
  draft.rule = ['ekf', 'ukf', 'ckf'][draft.seed % 3];
  Object.assign(options, { shocks: undefined, forecast: Math.min(options.forecast, lagRows > 0 ? 1 : 2) });
}

export const FEATURES = {
  'one regime': { chance: 0.08, sizes: (draft) => (draft.regimes = ['single']) },
  'three regimes': { chance: 0.15, excludes: ['one regime'], sizes: (draft) => draft.regimes.push('wild') },
  'two chains': {
    chance: 0.15,
    excludes: ['one regime', 'three regimes'],
    sizes: (draft) => (draft.secondChain = ['calm', 'tense']),
  },
  [AUTOREGRESSION]: {
    chance: 0.2,
    excludes: ['one regime', 'two chains'],
    sizes: (draft) => Object.assign(draft, { states: [], shocks: [], observables: ['y1'] }),
    model: makeAutoregression,
  },
  'no states': {
    chance: 0.25,
    excludes: [AUTOREGRESSION],
    sizes: (draft) => Object.assign(draft, { states: [], shocks: [], memory: 0 }),
  },
  logs: { chance: 0.3, excludes: WITHOUT_STATES, model: (draft) => (draft.inLogs = true) },
  'given start': { chance: 0.4, excludes: [...WITHOUT_STATES, 'logs'], model: drawStart },
  'diffuse start': {
    chance: 0.45,
    excludes: [...WITHOUT_STATES, 'logs'],
    model(draft, random) {
      drawStart(draft, random);
      draft.initial.diffuse = draft.states.slice(0, random.integer(1, 2));
      // A unit root, which still uses the parameter, since one that nothing uses is refused.
      if (random.uniform() < 0.5) draft.matrices.T[0][0] = `(1 + 0 * ${draft.matrices.T[0][0]})`;
    },
  },
  regressors: {
    chance: 0.4,
    excludes: [AUTOREGRESSION, 'logs'],
    model: (draft, random) => addToIntercept(draft, random, addRegressor(draft, 'x')),
  },
  lags: {
    chance: 0.5,
    excludes: [AUTOREGRESSION, 'logs'],
    model(draft, random) {
      Object.assign(draft, { lagRows: random.integer(1, 2), complete: ['y1'] });
      for (const lag of range(draft.lagRows)) addToIntercept(draft, random, `y1(-${lag + 1})`);
      if (draft.regressors.includes('x')) addToIntercept(draft, random, 'x(-1)');
    },
  },
  'varying matrices': {
    chance: 0.35,
    excludes: [AUTOREGRESSION, 'logs'],
    model(draft, random) {
      const name = oneOf(random, draft.states.length > 0 ? ['Z', 'g', 'T', 'R'] : ['g']);
      draft.matrices[name][0][0] += ` * (1 + ${addRegressor(draft, 'w')} / 10)`;
    },
  },
  'varying transitions': {
    chance: 0.25,
    excludes: ['one regime', AUTOREGRESSION, 'logs'],
    model(draft) {
      const { transition } = draft.chains.regime;
      const move = `(p_low_high * (1 + ${addRegressor(draft, 'z')} / 5))`;
      transition[0] = transition[0].map((entry) => entry.replace('p_low_high', move));
    },
  },
  forecast: {
    chance: 0.5,
    model: (draft, random) => (draft.options.forecast = random.integer(1, countRegimes(draft) > 2 ? 2 : 3)),
  },
  skip: { chance: 0.3, model: (draft) => (draft.options.skip = 1) },
  shocks: { chance: 0.35, model: (draft) => (draft.options.shocks = true) },
  covariances: { chance: 0.35, model: (draft) => (draft.options.covariances = true) },
  nonlinear: {
    chance: 0.45,
    excludes: [...WITHOUT_STATES, 'logs', 'diffuse start'],
    model(draft, random) {
      dependOnState(draft, random);
      const rows = { dynamics: draft.states, measurements: draft.observables };
      const keys = oneOf(random, [['dynamics'], ['measurements'], Object.keys(rows), Object.keys(rows)]);
      const bend = (name) => addSwitching(draft, random, `bend_${name}`, () => between(random, 0.3, 1));
      draft.bends = Object.fromEntries(keys.map((key) => [key, rows[key].map(bend)]));
    },
  },
  'endogenous transitions': {
    chance: 0.45,
    excludes: ['one regime', ...WITHOUT_STATES, 'logs', 'diffuse start'],
    model(draft, random) {
      dependOnState(draft, random);
      const { transition } = draft.chains.regime;
      const move = `(p_low_high * (1 + sin(${oneOf(random, draft.states)}(-1)) / 5))`;
      transition[0] = transition[0].map((entry) => entry.replace('p_low_high', move));
      draft.isEndogenous = true;
    },
  },
  quarters: {
    chance: 0.4,
    model(draft) {
      draft.periodColumn = 'quarter';
      draft.labelOf = (row) => `${1999 + Math.floor((row + 2) / 4)}Q${((row + 2) % 4) + 1}`;
    },
  },
  'earlier rows that --from leaves out': {
    chance: 0.25,
    model: (draft) => (draft.options.from = draft.labelOf(0)),
    data: (group, draft) => (group.earlier = [{ ...group.rows[0], label: draft.labelOf(-1), imposed: {} }]),
  },
  panel: { chance: 0.35, model: (draft) => (draft.groupNames = ['New Zealand', 'Chile', 'Peru']) },
  'a group with no more rows than lags': {
    chance: 0.5,
    data(group, { lagRows }) {
      if (group.name === 'Chile' && lagRows > 0)
        Object.assign(group, { length: 0, rows: group.rows.slice(0, lagRows) });
    },
  },
  'missing cells': {
    chance: 0.5,
    data({ rows, length }, { observables, complete, lagRows, regressors, options }, random) {
      // With regressors, a forecast starts after the last row that has an observation.
      const kept = Number(regressors.length > 0 && options.forecast > 0);
      for (const { values } of rows.slice(lagRows, lagRows + length - kept))
        for (const name of observables)
          if (!complete.includes(name) && random.uniform() < 0.3) delete values[name];
    },
  },
  'missing lags': {
    chance: 0.5,
    data({ rows, length }, draft, random) {
      const { lagRows, regressors, options, rule } = draft;
      if (lagRows === 0 || rule) return;
      const kept = Number(regressors.length > 0 && options.forecast > 0);
      for (const { values } of rows.slice(lagRows, lagRows + length - kept))
        if (random.uniform() < 0.4) delete values.y1;
      draft.lacksLags = true;
    },
  },
  conditions: {
    chance: 0.6,
    excludes: ['nonlinear', 'endogenous transitions'],
    data({ rows, length }, { lagRows, observables }, random) {
      for (const row of length > 0 ? rows.slice(lagRows + length) : []) {
        const fixed = observables.filter(() => random.uniform() < 0.5);
        row.conditions = Object.fromEntries(fixed.map((name) => [name, between(random, -2, 2)]));
      }
    },
  },
  'a blank regressor beside a missing cell': {
    chance: 0.3,
    excludes: [AUTOREGRESSION, 'logs'],
    model(draft) {
      draft.matrices.g.at(-1)[0] += ` * (1 + ${addRegressor(draft, 'accuracy')} / 5)`;
    },
    data({ rows, length }, { observables, complete, lagRows }, random) {
      if (complete.includes(observables.at(-1)) || length === 0) return;
      const row = rows[lagRows + random.integer(0, length - 2)];
      delete row.values[observables.at(-1)];
      row.blank = ['accuracy'];
    },
  },
  "an index before the regimes' columns, as pandas writes": {
    chance: 0.5,
    model: (draft) => (draft.indexed = true),
  },
  'imposed regimes': {
    chance: 0.35,
    excludes: ['one regime', 'endogenous transitions'],
    data({ rows }, { chains }, random) {
      for (const { imposed } of rows) {
        for (const [name, { regimes }] of Object.entries(chains))
          if (random.uniform() < 0.4) imposed[name] = oneOf(random, Object.keys(regimes));
      }
    },
  },
};

/** Each feature has its own random numbers, so that a new entry leaves most cases as they were. */
export function drawCase(seed) {
  const features = [];
  for (const [name, { chance, excludes = [] }] of Object.entries(FEATURES)) {
    const isFree = !excludes.some((other) => features.includes(other));
    if (isFree && createRandom(`${seed} has ${name}`).uniform() < chance) features.push(name);
  }
  const steps = features.map((name) => ({ ...FEATURES[name], random: createRandom(`${seed} ${name}`) }));
  const base = createRandom(seed);
  const draft = { ...plainDraft(base), seed, features };
  for (const { sizes, random } of steps) sizes?.(draft, random);
  drawEquations(draft, base);
  for (const { model, random } of steps) model?.(draft, random);
  draft.groups = draft.groupNames.map((name) => drawGroup(draft, base, name));
  for (const { data, random } of steps) for (const group of draft.groups) data?.(group, draft, random);
  return draft;
}
