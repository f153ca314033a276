// Moves a batch of samples to the device. Values that all samples share have one lane, and are broadcast.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { familyOf } from '../../../filters/filters.js';
import type { Matrix } from '../../../../numerics/linear-algebra.js';
import type { FilterTask } from '../../../engine.js';
import { Algebra, dispose, range, tidy, triangleOf, widen } from './algebra.js';
import type { Equation } from './equations.js';
import type { TensorLayout } from './layout.js';
import { scaleSystem, type ScaledSystem } from './scaled-system.js';

/** What is known of the lagged states, for each history: [collapsed history, oldest regime, sample]. */
export interface Beliefs {
  readonly logProbabilities: Tensor;
  /** [lagged, 1, ...history] */
  readonly means: Tensor;
  /** [entry of the triangle, 1, ...history] */
  readonly covariances: Tensor;
  /** D': [column × lagged, 1, ...history]. What is left of a wide start is D D', kept apart from `covariances`. */
  readonly factor?: Tensor;
}

/** variables = intercepts + A · lagged + noise. A "column" is a variable, or of the border, where all these are 0. */
export interface Dynamics {
  /** A': [lagged, column, regime, lane] */
  readonly loadings: Tensor;
  /** A smoother's A', with a copy for each lane so that none is left to broadcasting. */
  readonly derivatives?: Tensor;
  /** A: [core, lagged, 1, regime, lane] */
  readonly coreLoadings: Tensor;
  /** [core, column, regime, lane] */
  readonly noise: Tensor;
  /** [column, regime, lane] */
  readonly noiseVariances: Tensor;
}

type ValueAt = (sample: number, i: number, j: number, k: number) => number;

export class TensorBatch {
  readonly algebra: Algebra;
  readonly samples: number;
  private readonly scaled: readonly ScaledSystem[];
  private readonly dynamics: readonly Dynamics[];

  constructor(
    readonly task: FilterTask,
    readonly layout: TensorLayout,
    fewOperations: boolean,
  ) {
    this.algebra = new Algebra(fewOperations);
    this.samples = task.samples;
    this.scaled = task.systems.map((system) => scaleSystem(system, layout));
    this.dynamics = tidy(() => [
      this.uploadDynamics(this.scaled.map((system) => system.starts.map((start) => start.equation))),
      this.uploadDynamics(this.scaled.map((system) => system.equations)),
    ]);
  }

  dispose(): void {
    dispose(this.dynamics);
    this.algebra.dispose();
  }

  scaledSystemOf(sample: number): ScaledSystem {
    return this.scaled[sample % this.scaled.length];
  }

  observation(sample: number, period: number, observable: number): number {
    const { observations, length } = this.task;
    const shared = observations.length === length * this.layout.observables;
    return observations[((shared ? 0 : sample * length) + period) * this.layout.observables + observable];
  }

  dynamicsAt(period: number): Dynamics {
    return this.dynamics[Math.min(period, 1)];
  }

  /** Period 0. Regimes before it do not matter, so they are taken as equally likely. */
  start(): Beliefs {
    const { regimes, collapsed, lagged } = this.layout;
    const { systems } = this.task;
    const size = lagged.length;
    const starts = range(this.samples).map((sample) => this.scaledSystemOf(sample).starts);
    const history = [collapsed, regimes, this.samples];
    const byHistory = (count: number, valueAt: ValueAt): Tensor =>
      this.upload([count, regimes], this.samples, valueAt, collapsed, [count, 1, ...history]);
    const pairs = triangleOf(range(size));
    const logAt: ValueAt = (sample, regime) =>
      Math.log(systems[sample % systems.length].initial.probabilities[regime] / collapsed);
    const factorAt: ValueAt = (sample, i, regime) =>
      starts[sample][regime].factor[i % size][Math.floor(i / size)];
    return {
      logProbabilities: this.upload([regimes], this.samples, logAt, collapsed, history),
      means: byHistory(size, (sample, i, regime) => starts[sample][regime].mean[i]),
      covariances: byHistory(
        pairs.length,
        (sample, i, regime) => starts[sample][regime].covariance[pairs[i][0]][pairs[i][1]],
      ),
      factor: this.layout.wideStart ? byHistory(size * size, factorAt) : undefined,
    };
  }

  /** [1, column, regime, lane]. The observables' are less the data, taken off in float64, so that their means are −v. */
  interceptsAt(period: number): Tensor {
    const { variables, regimes, observables, border } = this.layout;
    const intercepts = this.scaled.map((system) => system.interceptsAt(period));
    return this.upload(
      [1, variables + border.columns.length, regimes],
      this.samples,
      (sample, _, i, regime) => {
        const own = sample % intercepts.length;
        const value = i < observables ? this.observation(sample, period, i) : 0;
        if (i >= variables || Number.isNaN(value)) return 0;
        return (intercepts[own][regime][i] - value) / this.scaled[own].scales[i];
      },
    );
  }

  /** [observable, 1, lane]: one number for the cells that are observed, and another for those that are missing. */
  cellsAt(period: number, observed: number, missing: number): Tensor {
    return this.upload([this.layout.observables, 1], this.samples, (sample, i) =>
      Number.isNaN(this.observation(sample, period, i)) ? missing : observed,
    );
  }

  /** log Q into a period: [new regime, collapsed history, oldest regime, sample]. */
  logTransitionsInto(period: number): Tensor {
    const { regimes, collapsed } = this.layout;
    const { filter, systems } = this.task;
    const { knowsRegimes } = familyOf(filter);
    const count = knowsRegimes ? this.samples : systems.length;
    const upload = (): Tensor => {
      const logs = range(count).map((sample) =>
        this.transitionInto(period, sample).map((row) => row.map(Math.log)),
      );
      const logAt: ValueAt = (sample, to, from) => logs[sample][from][to];
      return this.upload([regimes, regimes], count, logAt, collapsed, [regimes, collapsed, regimes, count]);
    };
    const varies = period === 0 || knowsRegimes || systems.some(({ schedule }) => schedule?.transition);
    return varies ? upload() : this.algebra.constant('log transitions', upload);
  }

  private transitionInto(period: number, sample: number): Matrix {
    const { systems, filter, regimePaths, length } = this.task;
    const { initial, schedule, transition } = systems[sample % systems.length];
    const Q =
      period === 0 && initial.period === 1
        ? transition.map(() => initial.probabilities)
        : (schedule?.transition?.[period] ?? transition);
    if (!familyOf(filter).knowsRegimes || !regimePaths) return Q;

    // Knowing the regimes is IMM(1) on a chain that is forced along the path. The first move keeps its
    // weights, since they are Pr[s_0 | s_1] up to the factor that makes the likelihood conditional.
    const known = regimePaths[sample * length + period];
    const prior =
      period === 0 ? Q.reduce((sum, row, from) => sum + initial.probabilities[from] * row[known], 0) : 0;
    return Q.map((row) => row.map((move, to) => (to !== known ? 0 : prior > 0 ? move / prior : 1)));
  }

  private uploadDynamics(equations: readonly (readonly Equation[])[]): Dynamics {
    const { variables, regimes, observables, lagged, border, smoothers } = this.layout;
    const [core, columns] = [observables + lagged.length, variables + border.columns.length];
    const loading: ValueAt = (sample, k, i, regime) =>
      i < variables ? equations[sample % equations.length][regime].loadings[i][k] : 0;
    const noise: ValueAt = (own, i, j, regime) => (j < variables ? equations[own][regime].noise[i][j] : 0);
    const coreLoading: ValueAt = (own, i, k, regime) => loading(own, k, i, regime);
    return {
      loadings: this.uploadBySystem([lagged.length, columns, regimes], loading),
      derivatives:
        smoothers.length > 0
          ? this.upload([lagged.length, columns, regimes], this.samples, loading)
          : undefined,
      coreLoadings: widen(this.uploadBySystem([core, lagged.length, regimes], coreLoading), 2),
      noise: this.uploadBySystem([core, columns, regimes], noise),
      noiseVariances: this.uploadBySystem([columns, regimes], (own, i, regime) => noise(own, i, i, regime)),
    };
  }

  private uploadBySystem(shape: readonly number[], valueAt: ValueAt): Tensor {
    const count = this.scaled.length;
    return this.upload(shape, count, valueAt, count === 1 ? 1 : this.layout.collapsed);
  }

  /** A tensor [...shape, lane] of up to three more axes, whose `count` samples repeat along the lanes, seen as `view`. */
  private upload(
    shape: readonly number[],
    count: number,
    valueAt: ValueAt,
    repeats: number = this.layout.collapsed,
    view: number[] = [...shape, repeats * count],
  ): Tensor {
    const [first, second = 1, third = 1] = shape;
    const lanes = repeats * count;
    const values = new Float32Array(first * second * third * lanes);
    for (let row = 0; row < first * second * third; row++) {
      const [i, j, k] = [Math.floor(row / (second * third)), Math.floor(row / third) % second, row % third];
      const offset = row * lanes;
      for (let sample = 0; sample < count; sample++) values[offset + sample] = valueAt(sample, i, j, k);
      for (let lane = count; lane < lanes; lane++) values[offset + lane] = values[offset + lane - count];
    }
    return tf.tensor(values, view);
  }
}
