// A case is drafted as plain data: a model in the words of a model file, some rows of data, and options.
// `features.ts` changes the draft, `inputs.ts` writes it as a user's files, and `exact.ts` works out its answer.
import { range } from '../kernels/oracle/gaussian.js';

export const names = (prefix, count) => range(count).map((index) => `${prefix}${index + 1}`);
export const between = (random, low, high) => Number((low + (high - low) * random.uniform()).toFixed(3));
export const oneOf = (random, choices) => choices[random.integer(0, choices.length - 1)];

/** Adds a parameter that the posterior may vary, and returns its name. */
export function addParameter(draft, name, value) {
  draft.parameters[name] = value;
  return name;
}

/** Adds a parameter that, with the given chance, has a value in each regime of one of the chains. `draw` gives each value. */
export function addSwitching(draft, random, name, draw, chance = 0.5) {
  const chains = Object.values(draft.chains);
  if (chains.length === 0 || random.uniform() >= chance) return addParameter(draft, name, draw());
  for (const [regime, overrides] of Object.entries(oneOf(random, chains).regimes))
    overrides[name] = addParameter(draft, `${name}_${regime}`, draw());
  return name;
}

export function addChain(draft, random, name, regimes) {
  const transition = regimes.map((from) => {
    const moves = regimes.map(
      (to) => to !== from && addParameter(draft, `p_${from}_${to}`, between(random, 0.1, 0.4)),
    );
    return moves.map((move) => move || ['1', ...moves.filter(Boolean)].join(' - '));
  });
  draft.chains[name] = { transition, regimes: Object.fromEntries(regimes.map((regime) => [regime, {}])) };
}

export const countRegimes = ({ chains }) =>
  Object.values(chains).reduce((count, { regimes }) => count * Object.keys(regimes).length, 1);

/** The formulas that stand in place of some matrices: their linear terms, and a bend in each row. */
export function formulasOf({ states, observables, matrices: { c_alpha, T, c_y, Z }, bends = {} }) {
  const write = (key, rows, intercepts, slopes, date) => {
    const terms = (row) => states.map((name, at) => ` + ${slopes[row][at]} * ${name}${date}`).join('');
    const bend = (row) =>
      `${bends[key][row]} * sin(${states[0]}${date} * ${states.at(-1)}${date} / 3 + ${row + 1})`;
    return (
      bends[key] &&
      Object.fromEntries(rows.map((name, row) => [name, `${intercepts[row]}${terms(row)} + ${bend(row)}`]))
    );
  };
  return {
    dynamics: write('dynamics', states, c_alpha, T, '(-1)'),
    measurements: write('measurements', observables, c_y, Z, ''),
  };
}

/** The model before any feature has changed it. */
export function plainDraft(random) {
  return {
    states: names('a', random.integer(1, 2)),
    observables: names('y', random.integer(1, 2)),
    shocks: names('e', random.integer(1, 2)),
    regressors: [],
    parameters: {},
    chains: {},
    /** The regimes of the first chain. */
    regimes: ['low', 'high'],
    /** The first rows, which only supply lags. */
    lagRows: 0,
    /** The series that may not be missing. */
    complete: [],
    /** How many earlier regimes bear on a period. A filter whose order is above this is exact. */
    memory: Infinity,
    groupNames: [undefined],
    periodColumn: 't',
    labelOf: (row) => String(row + 3),
    options: { forecast: 0, skip: 0 },
  };
}

/** Every entry is a parameter. Every regime is stable, and every observable has noise of its own. */
export function drawEquations(draft, random) {
  const { states, observables, shocks, regimes } = draft;
  if (regimes.length > 1) addChain(draft, random, 'regime', regimes);
  if (draft.secondChain) addChain(draft, random, 'mood', draft.secondChain);
  const entry = (name, low, high) => addSwitching(draft, random, name, () => between(random, low, high));
  const matrix = (letter, rows, columns, size) =>
    rows.map((row) => columns.map((column) => entry(`${letter}_${row}_${column}`, -size, size)));
  draft.matrices = {
    // These always switch, so that no case has regimes that are all alike.
    c_y: observables.map((name) => addSwitching(draft, random, `c_${name}`, () => between(random, -1, 1), 1)),
    Z: observables.map((row, i) =>
      states.map((column, j) => entry(`Z_${row}_${column}`, ...(i === j ? [0.8, 1.5] : [-0.7, -0.3]))),
    ),
    g: observables.map((row, i) =>
      observables.map((column, j) => (j > i ? 0 : entry(`g_${row}_${column}`, i === j ? 0.5 : -0.5, 1))),
    ),
    c_alpha: states.map((name) => entry(`c_${name}`, -1, 1)),
    T: states.map((row, i) =>
      states.map((column, j) => entry(`T_${row}_${column}`, ...(i === j ? [0.4, 0.6] : [0.15, 0.3]))),
    ),
    R: matrix('R', states, shocks, 1.2),
  };
}

/** A group's rows: those that supply lags, those that are filtered, and those that are forecast. */
export function drawGroup(draft, random, name) {
  const { observables, regressors, lagRows, options } = draft;
  // The paths of the regimes number a few thousand at most.
  const length = random.integer(2, [5, 4, 3, 2][countRegimes(draft) - 1]);
  const valuesOf = (series) => Object.fromEntries(series.map((one) => [one, between(random, -2, 2)]));
  const rows = range(lagRows + length + options.forecast).map((row) => ({
    label: draft.labelOf(row),
    values: { ...valuesOf(regressors), ...(row < lagRows + length && valuesOf(observables)) },
    imposed: {},
  }));
  return { name, length, rows };
}
