import type { PassOutput, SampleFailure, ScoreOutput, SweepPass } from '../../kernels/engine.js';
import type { HostPass } from '../../kernels/sweeps/inputs.js';
import { describeFailure } from '../../kernels/failures.js';
import { JOINT_SCORES, type JointScore } from '../../kernels/nees.js';
import { describePrecisionLoss, type PrecisionLoss } from '../../system/simulation/precision.js';
import { FAILURES_DESCRIBED, type Failure } from '../batch.js';
import type { Measure, Range } from '../design.js';
import type { ExperimentPlan } from '../planning/plan.js';
import type { Pass } from '../planning/sweep.js';

/** What one pass gave for a batch. */
export interface PassScores {
  /** [measure of the pass][sample] */
  readonly columns: readonly Float64Array[];
  readonly failures: readonly Failure[];
}

interface Reading {
  /** Within one sample's part of the engine's arrays. */
  readonly offset: number;
  readonly scale: number;
  readonly statistic: Measure['statistic'];
}

function read(output: ScoreOutput, sample: number, { offset, scale, statistic }: Reading): number {
  const start = (sample * output.hits.length) / output.logLikelihoods.length;
  switch (statistic) {
    case 'rmse':
      return Math.sqrt(output.squaredErrors[start + offset]) / scale;
    case 'squared-error':
      return output.squaredErrors[start + offset] / scale ** 2;
    case 'error':
      return output.errors[start + offset] / scale;
    case 'hits':
      return output.hits[start + offset];
    case 'excess-nees':
      return readJoint(output, sample, offset, 'nees') - readJoint(output, sample, offset, 'rank');
    default:
      return readJoint(output, sample, offset, statistic);
  }
}

function readJoint(
  { joint, logLikelihoods }: ScoreOutput,
  sample: number,
  offset: number,
  score: JointScore,
): number {
  return joint![(sample * joint!.length) / logLikelihoods.length + offset + JOINT_SCORES.indexOf(score)];
}

/** Beyond this, the squares that a standard error takes would overflow. */
const LARGEST_MEASURE = 1e140;

/** A pass as the engine takes it. */
export function requestFor(
  { estimates, variances, design }: ExperimentPlan,
  pass: Pass,
  windows: readonly Range[],
): HostPass {
  const { system, systemFor, filter, key, alignment } = pass;
  const covariances = design.consistency && alignment.states.length > 0;
  return {
    ...alignment,
    system,
    systemFor,
    filter,
    length: key.length,
    estimates,
    variances,
    covariances,
    windows,
  };
}

/** Why a sample has no result in a pass, if it has none. */
export function reasonFor(pass: Pass, failure?: SampleFailure, loss?: PrecisionLoss): string | undefined {
  if (loss?.reason) return loss.reason;
  if (failure) return describeFailure(failure, pass.system.observables);
  return loss && describePrecisionLoss(pass.calibration.source.system, loss);
}

/** Says what the engine is to score in one pass, and reads the measures out of its answer. */
export class PassScorer {
  readonly pass: Pass;
  readonly measures: readonly Measure[];
  readonly request: SweepPass;
  private readonly windows: Range[] = [];
  private readonly readings: readonly Reading[];

  /** `positions` are those of the pass's measures in the design. */
  constructor(
    plan: ExperimentPlan,
    readonly index: number,
    readonly positions: readonly number[],
  ) {
    this.pass = plan.passes[index];
    this.measures = positions.map((position) => plan.design.measures[position]);
    const { states, chains } = this.pass.alignment;
    const variables = [...states, ...chains].map(({ name }) => name);
    this.readings = this.measures.map(({ from, to, estimate, variable, statistic }) => {
      const row = this.windowIndex({ from, to }) * plan.estimates.length + plan.estimates.indexOf(estimate);
      if (variable === '') return { offset: row * JOINT_SCORES.length, scale: 1, statistic };
      const at = variables.indexOf(variable);
      return {
        offset: row * variables.length + at,
        scale: at < states.length ? this.pass.calibration.states[states[at].recorded].scale : 1,
        statistic,
      };
    });
    this.request = requestFor(plan, this.pass, this.windows);
  }

  read(output: PassOutput, range: Range): PassScores {
    const count = range.to - range.from;
    const reported = new Map(output.failures.map((failure) => [failure.sample, failure]));
    const columns = this.readings.map(() => new Float64Array(count));
    const failures: Failure[] = [];

    for (let sample = 0; sample < count; sample++) {
      const values = this.readings.map((reading) => read(output, sample, reading));
      const overflowed = !values.every((value) => Math.abs(value) < LARGEST_MEASURE);
      const failure =
        reported.get(sample) ?? (overflowed ? ({ cause: 'overflow', sample } as const) : undefined);
      const reason = reasonFor(this.pass, failure, output.losses.get(sample));
      columns.forEach((column, at) => (column[sample] = reason === undefined ? values[at] : NaN));
      if (reason !== undefined && failures.length < FAILURES_DESCRIBED)
        failures.push({ sample: range.from + sample, reason });
    }
    return { columns, failures };
  }

  /** Adds the window to those that the engine scores, unless it is there. */
  private windowIndex({ from, to }: Range): number {
    const known = this.windows.findIndex((window) => window.from === from && window.to === to);
    if (known >= 0) return known;
    this.windows.push({ from, to });
    return this.windows.length - 1;
  }
}

export function createScorers(plan: ExperimentPlan): PassScorer[] {
  const positions = plan.passes.map((): number[] => []);
  plan.design.measures.forEach(({ pass }, position) => positions[pass].push(position));
  return positions.map((own, index) => new PassScorer(plan, index, own));
}
