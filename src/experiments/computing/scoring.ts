import { totalOf } from '../../numerics/pairwise.js';
import {
  SWITCH_SCORES,
  type PassOutput,
  type SampleFailure,
  type ScoreOutput,
  type SweepPass,
} from '../../kernels/engine.js';
import type { HostPass } from '../../kernels/sweeps/inputs.js';
import { describeFailure } from '../../kernels/failures.js';
import { JOINT_SCORES, type JointScore } from '../../kernels/nees.js';
import { describePrecisionLoss, type PrecisionLoss } from '../../system/simulation/precision.js';
import { FAILURES_DESCRIBED, type Failure } from '../batch.js';
import type { Measure, Range } from '../design.js';
import type { ExperimentPlan } from '../planning/plan.js';
import { vectorsOf } from '../planning/alignment.js';
import { jointScoresOf } from '../planning/pooling.js';
import { estimatesOf, type Pass } from '../planning/sweep.js';

/** What one pass gave for a batch. */
export interface PassScores {
  /** [measure of the pass][sample] */
  readonly columns: readonly Float64Array[];
  readonly failures: readonly Failure[];
  readonly pooled?: Float64Array;
}

/** Reads one sample's measure out of the engine's answer. */
type Reading = (output: ScoreOutput, sample: number) => number;

type ScoreArray = 'squaredErrors' | 'errors' | 'hits' | 'joint' | 'nis' | 'switches';

/** `offset` counts within one sample's part of the array. */
const entryOf =
  (name: ScoreArray, offset: number): Reading =>
  (output, sample) =>
    output[name]![(sample * output[name]!.length) / output.logLikelihoods.length + offset];

const difference =
  (left: Reading, right: Reading): Reading =>
  (output, sample) =>
    left(output, sample) - right(output, sample);

/** `row` counts through the pass's windows and estimates. */
function readingOf(
  { alignment, calibration }: Pass,
  { variable, statistic }: Measure,
  window: number,
  row: number,
): Reading {
  const { states, chains } = alignment;
  const at = [...states, ...chains].findIndex(({ name }) => name === variable);
  const start = row * (states.length + chains.length);
  const scale = states[at] ? calibration.states[states[at].recorded].scale : 1;
  const joint = (score: JointScore): Reading =>
    entryOf('joint', row * JOINT_SCORES.length + JOINT_SCORES.indexOf(score));
  const switches = (score: (typeof SWITCH_SCORES)[number]): Reading =>
    entryOf(
      'switches',
      (row * chains.length + at - states.length) * SWITCH_SCORES.length + SWITCH_SCORES.indexOf(score),
    );
  switch (statistic) {
    case 'rmse': {
      const parts = vectorsOf(calibration, alignment).find(({ name }) => name === variable)?.parts ?? [
        { state: at, weight: 1 },
      ];
      const squares = parts.map(({ state }) => entryOf('squaredErrors', start + state));
      return (output, sample) =>
        Math.sqrt(
          squares.reduce((sum, square, part) => sum + parts[part].weight * square(output, sample), 0),
        ) / scale;
    }
    case 'error': {
      const error = entryOf('errors', start + at);
      return (output, sample) => error(output, sample) / scale;
    }
    case 'hits':
      return entryOf('hits', start + at);
    case 'nis':
      return entryOf('nis', window);
    case 'excess-nees':
      return difference(joint('nees'), joint('rank'));
    case 'missed':
      return difference(switches('switches'), switches('detected'));
    case 'switches':
    case 'detected':
    case 'delay':
      return switches(statistic);
    case 'nees':
    case 'rank':
    case 'unexplained':
      return joint(statistic);
    case 'squared-error':
      throw new Error('Only a shard of an earlier version has this measure.');
  }
}

/** Beyond this, the squares that a standard error takes would overflow. */
const LARGEST_MEASURE = 1e140;

/** A pass as the engine takes it. */
export function requestFor(plan: ExperimentPlan, pass: Pass, windows: readonly Range[]): HostPass {
  const { system, systemFor, filter, key, alignment } = pass;
  return {
    ...alignment,
    system,
    systemFor,
    filter,
    length: key.length,
    estimates: estimatesOf(plan, pass),
    variances: plan.variances && !pass.outside,
    ...jointScoresOf(plan.config, pass),
    windows,
  };
}

/** Why a sample has no result in a pass, if it has none. */
export function reasonFor(pass: Pass, failure?: SampleFailure, loss?: PrecisionLoss): string | undefined {
  if (loss?.reason) return loss.reason;
  if (failure && pass.outside) return 'The outside filter has an estimate that is blank or not finite.';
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
    const estimates = estimatesOf(plan, this.pass);
    this.readings = this.measures.map((measure) => {
      const window = this.windowIndex(measure);
      return readingOf(
        this.pass,
        measure,
        window,
        window * estimates.length + estimates.indexOf(measure.estimate),
      );
    });
    const delays = this.measures.some(({ statistic }) => statistic === 'delay');
    this.request = { ...requestFor(plan, this.pass, this.windows), delays, pooling: plan.poolings[index] };
  }

  read(output: PassOutput, range: Range): PassScores {
    const count = range.to - range.from;
    const reported = new Map(output.failures.map((failure) => [failure.sample, failure]));
    const columns = this.readings.map(() => new Float64Array(count));
    const failures: Failure[] = [];

    for (let sample = 0; sample < count; sample++) {
      const values = this.readings.map((reading) => reading(output, sample));
      const overflowed = !values.every((value) => Math.abs(value) < LARGEST_MEASURE);
      const failure =
        reported.get(sample) ?? (overflowed ? ({ cause: 'overflow', sample } as const) : undefined);
      const reason = reasonFor(this.pass, failure, output.losses.get(sample));
      columns.forEach((column, at) => (column[sample] = reason === undefined ? values[at] : NaN));
      if (reason !== undefined && failures.length < FAILURES_DESCRIBED)
        failures.push({ sample: range.from + sample, reason });
    }
    return { columns, failures, pooled: this.request.pooling && totalOf(output.pooled) };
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
