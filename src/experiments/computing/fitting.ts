// From simulated samples to one pass's estimates of the parameters.
import type { PreparedData } from '../../analysis/prepare.js';
import type { SampleFit } from '../../estimation/studies/fit.js';
import type { Fitter } from '../../estimation/studies/fitter.js';
import type { EngineInfo } from '../../kernels/engine.js';
import { Inputs } from '../../kernels/sweeps/inputs.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import type { Sample } from '../../system/simulation/simulate.js';
import { simulatorOf } from '../../system/simulation/source.js';
import type { ExperimentPlan } from '../planning/plan.js';
import { EXPLODES, regressorsBySample } from '../planning/regressors.js';
import type { Pass } from '../planning/sweep.js';
import { reasonFor, requestFor } from './scoring.js';

export class PassFitter {
  readonly pass: Pass;
  private reference?: PreparedData;

  constructor(
    private readonly plan: ExperimentPlan,
    readonly index: number,
    private readonly engine: EngineInfo,
  ) {
    this.pass = plan.passes[index];
  }

  /** What the pass sees of each sample, and why it cannot use one. */
  prepare(samples: readonly Sample[]): { data: PreparedData; reason?: string }[] {
    const { plan, pass } = this;
    const { source } = pass.calibration;
    const { length } = pass.key;
    const inputs = new Inputs(source, samples);
    const request = { ...requestFor(plan, pass, []), systemFor: undefined };
    const [{ observations }, losses] = [inputs.task(request), inputs.losses(request, this.engine)];
    const regressorsOf = regressorsBySample(pass.models.believed, plan.inputs, length, source.system);
    const times = tabulate(length, (period) => period + 1);
    const timeline = { frequency: 'numbered', periods: times.map(String), times, length } as const;
    const size = observations.length / samples.length;
    return samples.map((sample, at) => {
      const regressors = regressorsOf(sample);
      const data = { ...timeline, observations: observations.slice(at * size, (at + 1) * size), regressors };
      const isFinite = [data.observations, ...(regressors ?? [])].every((row) => row.every(Number.isFinite));
      return {
        data,
        reason: reasonFor(pass, undefined, losses.get(at)) ?? (isFinite ? undefined : EXPLODES),
      };
    });
  }

  /** `first` is the number of the first sample, from 0. */
  async fit(samples: readonly Sample[], first: number, fitter: Fitter): Promise<SampleFit[]> {
    const { plan, pass, index } = this;
    const reference = (this.reference ??= this.prepare([simulatorOf(pass.calibration.source)(0)])[0].data);
    const prepared = this.prepare(samples);
    const usable = prepared.flatMap(({ data, reason }, at) =>
      reason === undefined ? [{ number: first + at, data }] : [],
    );
    const fits = await fitter({
      key: String(index),
      recipe: plan.estimators![index].recipe,
      reference,
      samples: usable,
    });
    let next = 0;
    return prepared.map(({ reason }) => reason ?? fits[next++]);
  }
}
