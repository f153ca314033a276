import { formatCsv, type CsvCell } from '../../runtime/files/csv.js';
import { areAlike, dot, transpose, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { counted, listNames } from '../../runtime/names.js';
import { longRunDistributions } from '../../system/chains.js';
import type { ErgodicMoments } from '../../analysis/decompositions/moments.js';
import type { FoundMoments } from '../../analysis/decompositions/quick-moments.js';
import { transitionOfChain } from '../../analysis/ergodic.js';
import type { ImpulseResponse } from '../../analysis/impulse-responses/impulse-responses.js';
import { BAND_NAMES } from '../../estimation/bands/quantiles.js';
import type { ResponseBands } from '../../estimation/bands/responses.js';
import { lagName, lagOfName } from '../../models/expressions/lags.js';
import type { Model, Solution } from '../../models/model.js';
import { laggedStates } from '../../system/stationary/lagged-block.js';
import { STATIONARY_RADIUS } from '../../system/stationary/stability.js';
import type { SwitchingSystem } from '../../system/system.js';
import { paragraph, tableOf, type Block, type Document, type Table } from '../document/document.js';
import { formatFixed, formatSignificant } from '../document/numbers.js';
import { momentBlocks } from './decomposition-tables.js';

/** What `solve --json` prints: by regime, and in levels but for `logVariables`. */
export interface SolutionRecord extends Pick<Solution, 'expansion' | 'atErgodicMean' | 'stableSolutions'> {
  readonly variables: readonly string[];
  /** The variables that are logarithms in the matrices, if any. */
  readonly logVariables?: readonly string[];
  readonly shocks: readonly string[];
  readonly regimes: readonly string[];
  readonly steadyState: readonly Vector[] | null;
  readonly c_alpha: readonly Vector[];
  readonly T: readonly Matrix[];
  readonly R: readonly Matrix[];
  readonly observables: readonly string[];
  readonly c_y: readonly Vector[];
  readonly Z: readonly Matrix[];
  readonly g: readonly Matrix[];
  /** The probabilities of a move between joint regimes, as [from][to]. */
  readonly transition: Matrix;
  readonly spectralRadius: number;
  readonly moments: ErgodicMoments | null;
}

/** Larger matrices than this are left to `--json`. */
const MOST_COLUMNS = 12;
const MOST_MATRIX_ROWS = 60;
/** Beside the largest entry of its row, a smaller one is rounding error, and shown as 0. */
const ROUNDING = 1e-12;

export function solutionRecord(solution: Solution, { moments }: FoundMoments): SolutionRecord {
  const { system, steadyState, spectralRadius, expansion, atErgodicMean, stableSolutions } = solution;
  return {
    variables: system.states,
    logVariables: system.logs?.states.map((state) => system.states[state]),
    shocks: system.shocks,
    regimes: system.regimes,
    steadyState: steadyState ?? null,
    c_alpha: system.matrices.map(({ c_alpha }) => c_alpha),
    T: system.matrices.map(({ T }) => T),
    R: system.matrices.map(({ R }) => R),
    observables: system.observables,
    c_y: system.matrices.map(({ c_y }) => c_y),
    Z: system.matrices.map(({ Z }) => Z),
    g: system.matrices.map(({ g }) => g),
    transition: system.transition,
    spectralRadius,
    expansion,
    atErgodicMean,
    stableSolutions,
    moments,
  };
}

function numberTable(
  title: string,
  labels: readonly string[],
  names: readonly string[],
  rows: Matrix,
): Table {
  return tableOf(
    title,
    labels,
    names.map((name, row) => [name, ...rows[row].map((value) => formatSignificant(value, 5))]),
  );
}

/** One column for each regime, or one for all where they agree. */
function byRegimeTable(
  title: string,
  model: Model,
  regimes: readonly string[],
  values: readonly Vector[],
): Table {
  const shared = areAlike(values);
  const labels = shared ? [regimes.length > 1 ? 'all regimes' : 'value'] : regimes;
  return numberTable(title, ['state', ...labels], model.states, transpose(shared ? [values[0]] : values));
}

function overview(model: Model, { system, spectralRadius }: Solution): Block[] {
  const sizes = [
    counted(model.states.length, model.kind === 'dsge' ? 'variable' : 'state'),
    counted(system.shocks.length, 'shock'),
    counted(system.observables.length, 'observable'),
    counted(system.regimes.length, 'regime'),
  ];
  const verdict = spectralRadius < STATIONARY_RADIUS ? 'Mean-square stable' : 'Not mean-square stable';
  return [
    paragraph(`${model.kind === 'dsge' ? 'DSGE' : 'State-space'} model: ${sizes.join(', ')}.`),
    paragraph(`${verdict}: the spectral radius of the second moments is ${formatFixed(spectralRadius, 6)}.`),
  ];
}

function methodNote({ system, expansion, atErgodicMean = [], stableSolutions }: Solution): Block[] {
  if (stableSolutions === undefined || system.regimes.length === 1) return [];
  const perturbed = atErgodicMean.length > 0 ? `, with ${listNames(atErgodicMean)} perturbed` : '';
  const around =
    expansion === 'ergodic'
      ? `around the steady state of the parameters' ergodic mean${perturbed}`
      : "around each regime's own steady state";
  return [
    paragraph(`Expansion: ${expansion}, ${around}. Found ${counted(stableSolutions, 'stable solution')}.`),
  ];
}

function logsNote({ logVariables }: Model, { levelScales }: Solution): Block[] {
  if (logVariables.length === 0) return [];
  const text = levelScales
    ? `The law of motion is in the logs of ${listNames(logVariables)}. All else is in levels, unless it says otherwise.`
    : 'As loglinear asks, every variable is shown in logs.';
  return [paragraph(text)];
}

function chainTable(system: SwitchingSystem, chain: number): Table {
  const { name, regimes } = system.chains[chain];
  const Q = transitionOfChain(system, chain);
  const [longRun, rival] = longRunDistributions(Q);
  const leaving = (from: number): number =>
    Q[from].reduce((total, value, to) => total + (to === from ? 0 : value), 0);
  return numberTable(
    `Chain ${name}`,
    ['from', ...regimes.map((regime) => `to ${regime}`), 'long-run share', 'mean duration'],
    regimes,
    Q.map((row, from) => [...row, rival ? NaN : longRun[from], 1 / leaving(from)]),
  );
}

function withoutRounding(row: Vector): Vector {
  const largest = Math.max(...row.map(Math.abs));
  return row.map((value) => (Math.abs(value) < ROUNDING * largest ? 0 : value));
}

function steadyStateNote({ kind }: Model, { steadyState }: Solution): Block[] {
  if (kind !== 'dsge' || !steadyState || areAlike(steadyState)) return [];
  return [
    paragraph(
      'Each steady state is that of a regime that lasts for ever. Agents expect a switch, so a law of motion may rest elsewhere.',
    ),
  ];
}

function equationTables(
  model: Model,
  { states, shocks, regimes, matrices, observables }: SwitchingSystem,
): Block[] {
  const lagged = laggedStates(matrices.map(({ T }) => T));
  if (
    lagged.length + shocks.length > MOST_COLUMNS ||
    regimes.length * model.states.length > MOST_MATRIX_ROWS
  ) {
    return [paragraph('The matrices are too large to show here: --json prints them.')];
  }
  // With lagged observables, the observables follow the states, and their measurement errors are shocks.
  const feedsBack = model.dependence.feedback === 'linear';
  const shown = feedsBack ? [...model.states, ...observables] : model.states;
  const copies = states.indexOf(observables[0], Math.max(model.states.length, 1));
  const rowOf = (at: number): number => (at < model.states.length ? at : copies + at - model.states.length);
  const lagOf = (name: string): string => {
    const lag = feedsBack ? lagOfName(name) : undefined;
    return lagName({ series: lag?.series ?? name, periods: (lag?.periods ?? 0) + 1 });
  };
  const labels = ['state', 'constant', ...lagged.map((state) => lagOf(states[state])), ...shocks];
  return matrices.flatMap(({ c_alpha, T, R, c_y, Z, g }, regime) => {
    const where = regimes.length > 1 ? ` in regime ${regimes[regime]}` : '';
    const laws = T.map((row, state) =>
      withoutRounding([c_alpha[state], ...lagged.map((column) => row[column]), ...R[state]]),
    );
    const readings = Z.map((row, at) => [
      c_y[at],
      ...row.slice(0, model.states.length),
      Math.sqrt(dot(g[at], g[at])),
    ]);
    return [
      ...(shown.length > 0
        ? [
            numberTable(
              `Law of motion${where}`,
              labels,
              shown,
              shown.map((_, at) => laws[rowOf(at)]),
            ),
          ]
        : []),
      ...(model.kind === 'state-space' && !feedsBack
        ? [
            numberTable(
              `Measurement${where}`,
              ['observable', 'constant', ...model.states, 'noise s.d.'],
              observables,
              readings,
            ),
          ]
        : []),
    ];
  });
}

export function solutionDocument(
  model: Model,
  solution: Solution,
  { moments, lack }: FoundMoments,
  { figures = [], overDraws = [] }: Partial<Record<'figures' | 'overDraws', readonly Block[]>> = {},
): Document {
  const { system, steadyState, levelScales } = solution;
  const covariances = system.origin?.burnIn ? system.initial.covariances : undefined;
  const deviations = covariances?.map((matrix, regime) =>
    matrix.map((row, state) => Math.sqrt(Math.max(row[state], 0)) * (levelScales?.[regime][state] ?? 1)),
  );
  const byRegime = (title: string, values?: readonly Vector[]): Table[] =>
    values && model.states.length > 0 ? [byRegimeTable(title, model, system.regimes, values)] : [];
  return {
    title: `Solution of ${model.file}`,
    blocks: [
      ...overview(model, solution),
      ...methodNote(solution),
      ...logsNote(model, solution),
      ...figures,
      ...system.chains.map((_, chain) => chainTable(system, chain)),
      ...byRegime('Steady state', steadyState?.map(withoutRounding)),
      ...steadyStateNote(model, solution),
      ...byRegime('Stationary standard deviations', deviations),
      ...(moments ? momentBlocks(moments) : []),
      ...overDraws,
      ...(lack ? [paragraph(lack)] : []),
      ...equationTables(model, system),
    ],
  };
}

/** One row a value. The observables of a DSGE model are among its states, and are not repeated. */
export function impulseResponsesCsv(
  model: Model,
  responses: readonly ImpulseResponse[],
  bands?: ResponseBands,
): string {
  const observables = model.kind === 'dsge' ? [] : model.observables;
  const columns = [responses, ...(bands ? BAND_NAMES.map((name) => bands[name]) : [])];
  const rows = responses.flatMap((response, at) => {
    const series = (kind: 'state' | 'observable', names: readonly string[]): CsvCell[][] =>
      names.flatMap((name, column) =>
        response.states.map((_, horizon) => [
          ...[response.regime, response.shock, kind, name, horizon],
          ...columns.map((all) => all[at][`${kind}s`][horizon][column]),
        ]),
      );
    return [...series('state', model.states), ...series('observable', observables)];
  });
  const header = ['regime', 'shock', 'kind', 'variable', 'horizon', 'response', ...(bands ? BAND_NAMES : [])];
  return formatCsv([header, ...rows]);
}
