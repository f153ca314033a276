// A sample has lost its precision once an observation is so large that rounding competes with its noise.
// The limits depend on the system alone, so that a sample costs one comparison for each observation.
import type { EngineInfo } from '../../kernels/engine.js';
import { dot, indices, transpose } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import type { RegimeMatrices, SwitchingSystem } from '../../system/system.js';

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

/** In the noisiest regime, since another may hold an observable still. */
function noiseOf(system: SwitchingSystem): readonly number[] {
  if (!noises.has(system)) {
    const byRegime = transpose(system.matrices.map(regimeNoise));
    noises.set(
      system,
      byRegime.map((values) => Math.max(...values)),
    );
  }
  return noises.get(system)!;
}

export interface PrecisionOptions {
  /** The observables that count, by position. Default: all. */
  readonly observables?: readonly number[];
  /** The periods that count. Default: all. */
  readonly length?: number;
  readonly precision?: EngineInfo['precision'];
}

/** Where a sample's [period][observable] observations lost their precision, as a sentence, if they did. */
export function describePrecisionLoss(
  system: SwitchingSystem,
  observations: Float64Array,
  options: PrecisionOptions = {},
): string | undefined {
  const width = system.observables.length;
  const { observables = indices(width), length = observations.length / width, precision } = options;
  const noise = noiseOf(system);
  let [first, culprit] = [length, -1];
  for (const observable of observables) {
    if (noise[observable] === 0) continue;
    const gap = COARSEST_GAP * noise[observable];
    const largest = gap / Number.EPSILON;
    // In float32 only growth counts: a constant level is the engine's to take out.
    const farthest = precision === 'float32' ? gap / FLOAT32_EPSILON : Infinity;
    const start = observations[observable];
    for (let period = 0; period < first; period++) {
      const value = observations[period * width + observable];
      if (Math.abs(value) > largest || Math.abs(value - start) > farthest)
        [first, culprit] = [period, observable];
    }
  }
  if (culprit < 0) return undefined;
  return (
    `The sample has lost its precision: in period ${first + 1}, ${quote(system.observables[culprit])} reaches ` +
    `${observations[first * width + culprit].toExponential(1)}, where rounding hides its noise of ${noise[culprit].toPrecision(2)}.`
  );
}
