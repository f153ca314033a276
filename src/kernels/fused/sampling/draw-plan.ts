// The true model's numbers, laid out as the sampling program reads them.
import { indices, pick, type Matrix } from '../../../numerics/linear-algebra.js';
import { HEIGHTS, WIDTHS } from '../../../numerics/random.js';
import { scalesPurpose } from '../../../system/simulation/noise.js';
import { chainSamplers, firstThresholds } from '../../../system/simulation/regime-paths.js';
import { originOf } from '../../../system/simulation/simulate.js';
import { layoutOf } from '../../../system/simulation/simulation-step.js';
import type { SampleSource } from '../../../system/simulation/source.js';
import { startFactor } from '../../../system/simulation/start-draws.js';
import type { Device } from '../host/plan.js';
import type { SampleMemory } from './lane.js';
import {
  KEY_WORDS,
  NOISE_PURPOSES,
  PURPOSES,
  samplingLayouts,
  streamLayout,
  type ExtraScores,
  type SamplingShape,
} from './shape.js';
import { DRAW } from './tables.js';
import { coefficientsOf, FORMULA_KEYS, formulaNames } from '../../../system/formulas.js';
import type { SwitchingSystem } from '../../../system/system.js';
import { formsOf } from '../host/formulas.js';

/** A source made ready for the sampling program. Plain data, so that it can cross to a worker thread. */
export interface DrawPlan {
  readonly shape: SamplingShape;
  readonly table: Int32Array;
  readonly values: Float64Array;
  /** Reals for each lane. */
  readonly sizes: Readonly<Record<SampleMemory, number>>;
  /** The burn-in and the periods. */
  readonly steps: number;
  readonly seed: SampleSource['seed'];
  /** [stream] */
  readonly purposes: readonly string[];
}

function patternOf(matrices: readonly Matrix[]): string[] {
  return matrices[0].map((entries, row) =>
    entries.map((_, column) => Number(matrices.some((matrix) => matrix[row][column] !== 0))).join(''),
  );
}

function formulasOf(system: SwitchingSystem): SamplingShape['formulas'] {
  const { formulas, matrices } = system;
  if (!formulas) return undefined;
  const keys = FORMULA_KEYS.filter((key) => formulas[key]);
  return {
    ...Object.fromEntries(keys.map((key) => [key, formsOf([system], key)])),
    states: formulas.states,
    coefficients: coefficientsOf(matrices[0]).length,
    angles: formulas.angles,
    faults: formulaNames(system).length,
  };
}

export function planDraws(source: SampleSource, { lanes, precision }: Device, extras: ExtraScores): DrawPlan {
  const { system, length, seed, held, tails = {} } = source;
  const origin = originOf(system);
  const burnIn = origin.burnIn ? source.burnIn : 0;
  const { lagged, computed, shocks, errors } = layoutOf(system, source.states);
  const chains = chainSamplers(system);
  const regimes = system.matrices.map(({ T, R, Z, g }, regime) => ({
    dynamics: computed.map((state) => [...pick(T[state], lagged), ...R[state]]),
    measurement: Z.map((row, observable) => [...pick(row, computed), ...g[observable]]),
    coefficients: coefficientsOf(system.matrices[regime]),
    startMean: pick(origin.means[regime], computed),
    startFactor: origin.covariances
      ? pick(startFactor(origin.covariances[regime]), computed)
      : computed.map(() => []),
  }));
  const heavy = (['shocks', 'measurement'] as const).filter((kind) => tails[kind] !== undefined);
  const shape: SamplingShape = {
    lanes,
    precision,
    regimes: regimes.length,
    chains: chains.map(({ size, stride }) => ({ size, stride })),
    lagged: lagged.length,
    shocks,
    errors,
    startDraws: origin.covariances ? system.states.length : 0,
    recorded: source.states.map((state) => computed.indexOf(state)),
    dynamics: patternOf(regimes.map(({ dynamics }) => dynamics)),
    measurement: patternOf(regimes.map(({ measurement }) => measurement)),
    heavy,
    holds: held !== undefined,
    extras,
    formulas: formulasOf(system),
  };

  const { model, scheduled, current, period } = samplingLayouts(shape);
  const { schedule } = system;
  const rows = 1 + (schedule ? length : 0);
  const values = new Float64Array(model.size + rows * scheduled.size);
  model.write(values, 0, {
    ziggurat: { widths: WIDTHS, heights: HEIGHTS },
    degrees: heavy.map((kind) => tails[kind]!),
    regimes,
    firstRegimes: chains.flatMap((chain) => firstThresholds(chain, origin).flat()),
  });
  for (const row of indices(rows)) {
    scheduled.write(values, model.size + row * scheduled.size, {
      intercepts: system.matrices.map(({ c_alpha, c_y }, regime) => ({
        c_alpha: pick(schedule?.c_alpha?.[row - 1]?.[regime] ?? c_alpha, computed),
        c_y: schedule?.c_y?.[row - 1]?.[regime] ?? c_y,
      })),
      moves: chains.flatMap((chain) => [...(chain.scheduled?.[row - 1] ?? chain.constant)]),
    });
  }

  const purposes = [
    ...PURPOSES,
    ...chains.map(({ purpose }) => purpose),
    ...heavy.map((kind) => scalesPurpose(NOISE_PURPOSES[kind])),
  ];
  const heldRegimes = indices(held ? length : 0).flatMap((at) =>
    chains.map(({ index }) => 1 + (held![at]?.[index] ?? -1)),
  );
  return {
    shape,
    table: DRAW.write({ burnIn, firstMove: origin.period, scheduled: Number(rows > 1), held: heldRegimes }),
    values,
    sizes: {
      keys: purposes.length * KEY_WORDS + 1,
      streams: purposes.length * streamLayout.size,
      current: current.size,
      samples: length * period.size,
    },
    steps: burnIn + length,
    seed,
    purposes,
  };
}
