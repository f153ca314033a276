// A sample has lost its precision once an observation is so large that rounding competes with its noise.
// The limits depend on the system alone, so that a sample costs one comparison for each observation.
import { dot, indices, transpose } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import type { RegimeMatrices, SwitchingSystem } from '../system.js';
import { describeDomainFault, type DomainFault } from '../formulas.js';

/** The gap between neighbouring numbers, as a share of the noise, up to which the noise is resolved. */
const COARSEST_GAP = 1 / 16;
const FLOAT32_EPSILON = 2 ** -23;
/** Shocks may reach an observable only after a lag. */
const HORIZON = 4;
/** A smaller measurement error only stands in for none. */
const LEAST_ERROR_SHARE = 1e-3;

/** [observable]: the standard deviation of its measurement error, or without one that of its response to shocks. */
function regimeNoise({ Z, g, T, R }: RegimeMatrices): number[] {
  const [columnsOfT, columnsOfR] = [transpose(T), transpose(R)];
  return Z.map((row, observable) => {
    let response = 0;
    let loading = row;
    for (let lag = 0; lag < HORIZON; lag++) {
      response = Math.max(response, Math.hypot(...columnsOfR.map((column) => dot(loading, column))));
      loading = columnsOfT.map((column) => dot(loading, column));
    }
    const error = Math.hypot(...g[observable]);
    return error > 0 ? Math.max(error, LEAST_ERROR_SHARE * response) : response;
  });
}

const noises = new WeakMap<SwitchingSystem, readonly number[]>();

/** Each observable's noise in its noisiest regime, since another regime may hold it still. */
export function noiseOf(system: SwitchingSystem): readonly number[] {
  if (!noises.has(system)) {
    const byRegime = transpose(system.matrices.map(regimeNoise));
    noises.set(
      system,
      byRegime.map((values) => Math.max(...values)),
    );
  }
  return noises.get(system)!;
}

type Precision = 'float64' | 'float32';

/** How large an observation may be, and how far from that of the first period. */
export interface PrecisionLimits {
  readonly largest: number;
  readonly farthest: number;
}

/** [observable] */
export function precisionLimits(system: SwitchingSystem, precision: Precision): PrecisionLimits[] {
  return noiseOf(system).map((noise) => {
    const gap = noise === 0 ? Infinity : COARSEST_GAP * noise;
    // In float32 only growth counts: a constant level is the engine's to take out.
    return {
      largest: gap / Number.EPSILON,
      farthest: precision === 'float32' ? gap / FLOAT32_EPSILON : Infinity,
    };
  });
}

/** The first observation beyond its limits. Periods and observables count from 0. */
export interface PrecisionLoss {
  readonly period: number;
  readonly observable: number;
  readonly value: number;
  /** This is set where the limit is 0, since the filter takes the observation's logarithm. */
  readonly lacksLog?: true;
  /** Why the filter's model fails at the sample's lagged observables, if it does. The reason names the period. */
  readonly reason?: string;
}

/** A sample in which a formula of the true model has left its domain is lost too. */
export function lossByFault(fault: DomainFault): PrecisionLoss {
  return {
    period: fault.period,
    observable: 0,
    value: NaN,
    reason: `The sample cannot be simulated. ${describeDomainFault(fault)}`,
  };
}

export interface PrecisionOptions {
  /** The observables that count, by position. Default: all. */
  readonly observables?: readonly number[];
  /** The periods that count. Default: all. */
  readonly length?: number;
  readonly precision?: Precision;
}

/** `observations` are [period][observable]. */
export function findPrecisionLoss(
  system: SwitchingSystem,
  observations: Float64Array,
  options: PrecisionOptions = {},
): PrecisionLoss | undefined {
  const width = system.observables.length;
  const {
    observables = indices(width),
    length = observations.length / width,
    precision = 'float64',
  } = options;
  const limits = precisionLimits(system, precision);
  for (let period = 0; period < length; period++) {
    for (const observable of observables) {
      const { largest, farthest } = limits[observable];
      const value = observations[period * width + observable];
      if (Math.abs(value) > largest || Math.abs(value - observations[observable]) > farthest)
        return { period, observable, value };
    }
  }
  return undefined;
}

export function describePrecisionLoss(
  system: SwitchingSystem,
  { period, observable, value, lacksLog }: PrecisionLoss,
): string {
  if (lacksLog) {
    const name = quote(system.observables[observable]);
    return `The filter model takes the logarithm of ${name}, which is ${value.toPrecision(3)} in period ${period + 1}.`;
  }
  return (
    `The sample has lost its precision: in period ${period + 1}, ${quote(system.observables[observable])} reaches ` +
    `${value.toExponential(1)}, where rounding hides its noise of ${noiseOf(system)[observable].toPrecision(2)}.`
  );
}
