// Moves a batch of samples to the device. Values that all samples share have one lane, and are broadcast.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { familyOf } from '../../../filters/filters.js';
import type { Matrix } from '../../../../numerics/linear-algebra.js';
import type { FilterTask } from '../../../engine.js';
import { Algebra, dispose, range, tidy } from './algebra.js';
import type { Equation } from './equations.js';
import type { TensorLayout } from './layout.js';
import { scaleSystem, type ScaledSystem } from './scaled-system.js';

/** What is known of the lagged states, for each history. */
export interface Beliefs {
  /** [regime, lane] */
  readonly logProbabilities: Tensor;
  /** [lagged, regime, lane] */
  readonly means: Tensor;
  /** [lagged, lagged, regime, lane] */
  readonly covariances: Tensor;
  /** D: [lagged, column, regime, lane]. What is left of a wide start is D D', kept apart from `covariances`. */
  readonly factor?: Tensor;
}

/** variables = intercepts + A · lagged + noise. The "core" is the observables and the lagged states. */
export interface Dynamics {
  /** A': [lagged, variable, regime, lane] */
  readonly loadings: Tensor;
  /** [lagged, core, regime, lane] */
  readonly coreLoadings: Tensor;
  /** [core, variable, regime, lane] */
  readonly noise: Tensor;
  /** [variable, regime, lane] */
  readonly noiseVariances: Tensor;
}

/** One period's observations. */
export interface Cells {
  /** [observable, regime, lane]: less the regime's intercept, which is taken off in float64. */
  readonly values: Tensor;
  /** [observable, 1, lane]: 0 for a missing cell, else 1. */
  readonly observed: Tensor;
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
    const square = (part: 'covariance' | 'factor'): Tensor =>
      this.upload(
        [size, size, regimes],
        this.samples,
        (sample, i, j, regime) => starts[sample][regime][part][i][j],
      );
    return {
      logProbabilities: this.upload([regimes], this.samples, (sample, regime) =>
        Math.log(systems[sample % systems.length].initial.probabilities[regime] / collapsed),
      ),
      means: this.upload([size, regimes], this.samples, (sample, i, at) => starts[sample][at].mean[i]),
      covariances: square('covariance'),
      factor: this.layout.wideStart ? square('factor') : undefined,
    };
  }

  /** [variable, regime, lane]. The observables' are 0, since `cellsAt` has taken them off the data. */
  interceptsAt(period: number): Tensor {
    const { variables, regimes, observables } = this.layout;
    const intercepts = this.scaled.map((system) => system.interceptsAt(period));
    return this.uploadBySystem([variables, regimes], (own, i, regime) =>
      i < observables ? 0 : intercepts[own][regime][i] / this.scaled[own].scales[i],
    );
  }

  cellsAt(period: number): Cells {
    const { regimes, observables } = this.layout;
    const intercepts = this.scaled.map((system) => system.interceptsAt(period));
    return {
      values: this.upload([observables, regimes], this.samples, (sample, i, regime) => {
        const own = sample % intercepts.length;
        const value = this.observation(sample, period, i);
        return Number.isNaN(value) ? 0 : (value - intercepts[own][regime][i]) / this.scaled[own].scales[i];
      }),
      observed: this.upload([observables, 1], this.samples, (sample, i) =>
        Number(!Number.isNaN(this.observation(sample, period, i))),
      ),
    };
  }

  /** log Q into a period: [new regime, collapsed history, oldest regime, sample]. */
  logTransitionsInto(period: number): Tensor {
    const { regimes, collapsed } = this.layout;
    const count = familyOf(this.task.filter).knowsRegimes ? this.samples : this.task.systems.length;
    const logs = range(count).map((sample) =>
      this.transitionInto(period, sample).map((row) => row.map(Math.log)),
    );
    const logAt: ValueAt = (sample, to, from) => logs[sample][from][to];
    const byLane = this.upload([regimes, regimes], count, logAt, collapsed);
    return tf.reshape(byLane, [regimes, collapsed, regimes, count]);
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
    const { variables, regimes, observables, lagged } = this.layout;
    const core = observables + lagged.length;
    const loading = (own: number, k: number, i: number, regime: number): number =>
      equations[own][regime].loadings[i][k];
    const noise = (own: number, i: number, j: number, regime: number): number =>
      equations[own][regime].noise[i][j];
    return {
      loadings: this.uploadBySystem([lagged.length, variables, regimes], loading),
      coreLoadings: this.uploadBySystem([lagged.length, core, regimes], loading),
      noise: this.uploadBySystem([core, variables, regimes], noise),
      noiseVariances: this.uploadBySystem([variables, regimes], (own, i, regime) => noise(own, i, i, regime)),
    };
  }

  private uploadBySystem(shape: readonly number[], valueAt: ValueAt): Tensor {
    const count = this.scaled.length;
    return this.upload(shape, count, valueAt, count === 1 ? 1 : this.layout.collapsed);
  }

  /** A tensor [...shape, lane] of up to three more axes, whose `count` samples repeat along the lanes. */
  private upload(
    shape: readonly number[],
    count: number,
    valueAt: ValueAt,
    repeats: number = this.layout.collapsed,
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
    return tf.tensor(values, [...shape, lanes]);
  }
}
