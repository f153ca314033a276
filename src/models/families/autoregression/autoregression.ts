// Switching autoregressions, written out as models of matrices: Hamilton's (1989) switching mean, and Krolzig's
// (1997) switching intercept, coefficients and covariance.
import { indices, tabulate } from '../../../numerics/linear-algebra.js';
import { counted, firstRepeat, listNames, quote, unknownName } from '../../../runtime/names.js';
import { MAX_PARAMETERS, MAX_STATES } from '../../../system/limits.js';
import { readSpecification } from '../../file/read.js';
import type { Autoregression, ModelDocument, Nested } from '../../file/schema.js';
import type { Site } from '../../file/site.js';
import type { Specification } from '../../file/specification.js';
import type { Structure } from '../../regimes/structure.js';
import {
  namesInLayout,
  namesInRegime,
  type RegimeParameters,
  type RegressionLayout,
} from '../../regression-layout.js';
import { stateSpaceStructure } from '../state-space/state-space.js';
import { layoutOf, type Outline } from './layout.js';

const CHAIN = 'regime';
/** The placeholder for the probability of leaving a regime. */
const LEAVING = 0.1;

function readOutline(document: ModelDocument, given: Autoregression, site: Site): Outline {
  const { observables = [], regressors = [] } = document;
  const { lags, switching } = given;
  const regimes =
    typeof given.regimes === 'number' ? tabulate(given.regimes, (at) => String(at + 1)) : given.regimes;
  const own = site.at('autoregression');
  for (const key of ['states', 'shocks', 'matrices', 'chains', 'equations'] as const) {
    if (document[key]) throw site.at(key).error('an autoregression makes these itself.');
  }
  if (observables.length === 0) throw own.error('list the series under "observables".');
  if (firstRepeat(regimes) >= 0) throw own.at('regimes').error('a name is listed twice.');
  if (regimes.length > 1 && switching.length === 0)
    throw own.error('say under "switching" what differs: intercept, mean, coefficients or covariance.');
  if (switching.includes('mean') && switching.includes('intercept'))
    throw own.at('switching').error('either the mean or the intercept switches, not both.');
  if (switching.includes('coefficients') && lags + regressors.length === 0)
    throw own.at('switching').error('without lags or regressors there are no coefficients.');
  if (switching.includes('mean') && document.initial)
    throw site.at('initial').error('a switching mean starts from the ergodic distribution of the regimes.');
  const { length } = observables;
  if (
    length * (lags + 1) > MAX_STATES ||
    regimes.length * length * (length * (lags + 1) + regressors.length) > MAX_PARAMETERS
  )
    throw own.error(
      `this is beyond the limit of ${MAX_STATES} lagged values and ${counted(MAX_PARAMETERS, 'parameter')}.`,
    );
  return { lags, switching, regimes, observables, regressors };
}

/** Values at which the model can be solved, with the regimes in order. */
function placeholders({ regimes, transition }: RegressionLayout): Map<string, number> {
  const values = new Map<string, number>();
  for (const [at, { locations, coefficients, factor }] of regimes.entries()) {
    const fill = (name: string, value: number): unknown => values.has(name) || values.set(name, value);
    locations.forEach((name) => fill(name, at));
    coefficients.flat().forEach((name) => fill(name, 0));
    factor.forEach((row, line) => row.forEach((name, column) => fill(name, line === column ? at + 1 : 0)));
  }
  for (const name of transition.flat()) if (name) values.set(name, LEAVING / (regimes.length - 1));
  return values;
}

/** The means of this period and of each lag, which are states since they depend on past regimes. */
function meanStates({ lags, observables, switching }: Outline): string[] {
  if (lags === 0 || !switching.includes('mean')) return [];
  return indices(lags + 1).flatMap((lag) =>
    observables.map((name) => `mean of ${name}${lag > 0 ? `(-${lag})` : ''}`),
  );
}

/** y = c + Σ A_k y(−k) + B x + L ε, or with means y − μ = Σ A_k (y(−k) − μ(−k)) + B x + L ε. */
function matricesOf(
  { locations, coefficients, factor }: RegimeParameters,
  outline: Outline,
): [string, Nested][] {
  const { lags, observables, regressors } = outline;
  const { length } = observables;
  const inputs = [
    ...regressors.map((name) => `\`${name}\``),
    ...observables.flatMap((name) => indices(lags).map((lag) => `\`${name}\`(-${lag + 1})`)),
  ];
  const terms = coefficients.map((row) => row.map((name, column) => `${name} * ${inputs[column]}`));
  const g = factor.map((row) => tabulate(length, (column) => row.at(column) ?? 0));
  const states = indices(meanStates(outline).length);
  if (states.length === 0)
    return [
      ['c_y', terms.map((row, at) => [locations[at], ...row].join(' + '))],
      ['g', g],
    ];

  const loading = (row: number, state: number): Nested => {
    const [lag, series] = [Math.floor(state / length), state % length];
    return lag === 0
      ? Number(series === row)
      : `-${coefficients[row][regressors.length + series * lags + lag - 1]}`;
  };
  return [
    ['c_y', terms.map((row) => row.join(' + '))],
    ['g', g],
    ['Z', indices(length).map((row) => states.map((state) => loading(row, state)))],
    ['c_alpha', states.map((state) => locations.at(state) ?? 0)],
    ['T', states.map((row) => states.map((column) => Number(row === column + length)))],
  ];
}

function writeOut(document: ModelDocument, outline: Outline, layout: RegressionLayout): ModelDocument {
  const matrices = layout.regimes.map((regime) => matricesOf(regime, outline));
  const values = placeholders(layout);
  const parameters = new Map([
    ...namesInLayout(layout).map((name) => [name, values.get(name)!] as const),
    ...(document.parameters ?? []),
  ]);
  if (matrices.length === 1) return { ...document, parameters, matrices: Object.fromEntries(matrices[0]) };
  const transition = layout.transition.map((row) =>
    row.map((name) => name ?? ['1', ...row.filter(Boolean)].join(' - ')),
  );
  const regimes = new Map(outline.regimes.map((name, at) => [name, new Map(matrices[at])]));
  return { ...document, parameters, chains: new Map([[CHAIN, { transition, regimes }]]) };
}

/** A value that nothing reads is a misspelling. */
function checkGiven(document: ModelDocument, layout: RegressionLayout, site: Site): void {
  const names = namesInLayout(layout);
  const roles = namesInRegime(layout.regimes[0]);
  if (firstRepeat(roles) >= 0)
    throw site
      .at('observables')
      .error(`two parameters would both be named ${quote(roles[firstRepeat(roles)])}.`);
  const read = new Set(
    [...(document.parameters?.values() ?? [])].flatMap((value) => String(value).split(/[^\p{L}\p{N}_]+/u)),
  );
  for (const name of document.parameters?.keys() ?? []) {
    if (!names.includes(name) && !read.has(name))
      throw site.at('parameters', name).error(unknownName('parameter', name, names));
  }
}

export function readAutoregression(
  document: ModelDocument,
  given: Autoregression,
  site: Site,
): { specification: Specification; structure: Structure } {
  const outline = readOutline(document, given, site);
  const layout = layoutOf(outline);
  checkGiven(document, layout, site);
  const states = meanStates(outline);
  const declared = { states, observables: outline.observables, hasMatrices: true };
  const specification = readSpecification(writeOut(document, outline, layout), site, declared);
  const unset = namesInLayout(layout).filter((name) => !document.parameters?.has(name));
  const cure = 'Give values under "parameters", or estimate them with "estimate: all".';
  return {
    specification,
    structure: {
      ...stateSpaceStructure(specification, declared),
      declared: { ...declared, states: states.slice(0, outline.observables.length) },
      notes:
        unset.length > 0 ? [`${site.place.file}: ${listNames(unset)} stand at placeholders. ${cure}`] : [],
      regression: layout,
      exactOrder: states.length > 0 ? outline.lags + 1 : 1,
    },
  };
}
