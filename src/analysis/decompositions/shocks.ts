// Smoothed shocks from any filter, smoother and engine: they are carried as states on which nothing depends.
import { indices, tabulate, zeroVector, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { laggedStates } from '../../system/stationary/lagged-block.js';
import { equationsAt, patternsOf } from '../../system/schedule.js';
import type { RegimeMatrices, SwitchingSystem } from '../../system/system.js';
import { applied, averageEquations, plus } from '../expectations.js';
import { withObservablesAsStates } from '../joint-system.js';
import type { Estimate } from '../result.js';

/** The host's work grows with the cube of the states, so a model with very many shocks takes several passes. */
const MOST_CARRIED = 128;

/** Smooths these states of a system on the data. */
export type Smooth = (
  system: SwitchingSystem,
  states: readonly number[],
) => Promise<Pick<Estimate, 'states' | 'probabilities'>>;

/** All that the data tell of what moved the states. Auxiliary states are included. */
export interface SmoothedSample {
  /** [period][regime] */
  readonly probabilities: Matrix;
  /** [state]: the lagged states of period 0, and 0 for the others. Absent where the start is about period 1. */
  readonly start?: Vector;
  /** [period][state] */
  readonly states: Matrix;
  /** [period][regime][shock]: E[η_t 1{s_t = regime} | Y_n] */
  readonly shocks: readonly Matrix[];
  /** [period][observable]: the data, or the smoothed c_y + Z α where they are missing. */
  readonly observables: Matrix;
  /** [period][observable]: the data less the smoothed c_y + Z α. */
  readonly measurementErrors: Matrix;
}

/** A further state: a copy of last period's `lag`, or else a shock while one regime holds and 0 otherwise. */
type Carried = { readonly lag: number } | { readonly regime: number; readonly shock: number };

function withCarried(system: SwitchingSystem, carried: readonly Carried[]): SwitchingSystem {
  const { states, shocks, matrices, initial, schedule } = system;
  const size = states.length + carried.length;
  const padding = zeroVector(carried.length);
  const padded = (rows: Matrix): Matrix => rows.map((row) => [...row, ...padding]);
  const unit = (length: number, one: number): Vector => tabulate(length, (at) => Number(at === one));
  const lags = carried.map((one) => unit(size, 'lag' in one ? one.lag : -1));
  const noRows = carried.map(() => zeroVector(size));
  const carrying = ({ c_y, Z, g, c_alpha, T, R }: RegimeMatrices, regime: number): RegimeMatrices => ({
    c_y,
    Z: padded(Z),
    g,
    c_alpha: [...c_alpha, ...padding],
    T: [...padded(T), ...lags],
    R: [
      ...R,
      ...carried.map((one) => unit(shocks.length, 'shock' in one && one.regime === regime ? one.shock : -1)),
    ],
  });
  return {
    ...system,
    states: [...states, ...carried.map((_, index) => `carried ${index + 1}`)],
    matrices: matrices.map(carrying),
    initial: {
      ...initial,
      means: padded(initial.means),
      covariances: initial.covariances.map((covariance) => [...padded(covariance), ...noRows]),
    },
    schedule: schedule && { ...schedule, c_alpha: schedule.c_alpha?.map(padded) },
  };
}

/** [period]: the system's own states, and then the carried ones. */
async function smoothCarrying(
  system: SwitchingSystem,
  carried: readonly Carried[],
  smooth: Smooth,
): ReturnType<Smooth> {
  const own = system.states.length;
  const passes: Awaited<ReturnType<Smooth>>[] = [];
  for (let from = 0; from === 0 || from < carried.length; from += MOST_CARRIED) {
    const some = carried.slice(from, from + MOST_CARRIED);
    passes.push(
      await smooth(withCarried(system, some), indices(own + some.length).slice(from > 0 ? own : 0)),
    );
  }
  const { probabilities } = passes[0];
  return {
    probabilities,
    states: probabilities.map((_, period) => passes.flatMap(({ states }) => states[period])),
  };
}

/** Smooths the states, the start, the shocks and the measurement errors. `observations` is [period][observable]. */
export async function smoothSample(
  system: SwitchingSystem,
  observations: Matrix,
  smooth: Smooth,
): Promise<SmoothedSample> {
  const { matrices, initial } = system;
  const patterns = patternsOf(system);
  const [own, seen, count] = [system.states.length, system.observables.length, system.shocks.length];
  const lagged = initial.period === 0 ? laggedStates(patterns.map(({ T }) => T)) : [];
  const carried = [
    ...lagged.map((lag) => ({ lag })),
    ...matrices.flatMap((_, regime) => indices(count).map((shock) => ({ regime, shock }))),
  ];
  const { states: rows, probabilities } = await smoothCarrying(
    withObservablesAsStates(system),
    carried,
    smooth,
  );
  const states = rows.map((row) => row.slice(0, own));
  const signals = rows.map((row) => row.slice(own, own + seen));
  const start = zeroVector(own);
  lagged.forEach((state, at) => (start[state] = rows[0][own + seen + at]));
  if (initial.period === 1) {
    // The copies of the observables have no start of their own.
    const { c_y, Z } = averageEquations(equationsAt(system, 0), probabilities[0]);
    signals[0] = plus(c_y, applied(Z, states[0]));
  }

  const firstShock = (regime: number): number => own + seen + lagged.length + regime * count;
  const isNoisy = indices(seen).map((at) => patterns.some(({ g }) => g[at].some((value) => value !== 0)));
  const observables = observations.map((row, period) =>
    row.map((value, at) => (Number.isNaN(value) ? signals[period][at] : value)),
  );
  return {
    probabilities,
    start: initial.period === 0 ? start : undefined,
    states,
    shocks: rows.map((row) =>
      matrices.map((_, regime) => row.slice(firstShock(regime), firstShock(regime + 1))),
    ),
    observables,
    measurementErrors: observables.map((row, period) =>
      row.map((value, at) => (isNoisy[at] ? value - signals[period][at] : 0)),
    ),
  };
}

/** [period][regime][shock]: the shocks in their own units, L η, where the model has such factors L. */
export function inOwnUnits({ shocks }: SmoothedSample, factors?: readonly Matrix[]): readonly Matrix[] {
  if (!factors) return shocks;
  return shocks.map((period) => period.map((standard, regime) => applied(factors[regime], standard)));
}
