// Models that depend on the state run the linear filter and smoothers, with two additions around each Kalman step.
//
// Before it, a nonlinear model's formulas become the history's own regression (`linearisation.ts`), by the filter's
// moment rule (`rules.ts`). The tape keeps that regression, so the backward pass evaluates no formula. After it, a
// transition that depends on the state gives the history its own row (`moves.ts`).
import { equals, table, type Int } from '../../codegen/integers.js';
import { entry } from '../../codegen/matrices.js';
import { add, equal, load, maximum, multiply, select, toReal, type Real } from '../../codegen/reals.js';
import { predictAndUpdate } from '../recursions/forward.js';
import { ifPossible } from '../recursions/probabilities.js';
import type { ForEach } from '../recursions/succession.js';
import type { Workspace } from '../recursions/workspace.js';
import { readJob, setting } from '../settings.js';
import type { Shape } from '../shape.js';
import { alignAngles, linearise } from './linearisation.js';
import { findMoves } from './moves.js';
import { LinearisedWorkspace } from './workspace.js';

/** Reports a formula's fault through `singular`, where the formulas' numbers follow those of the observables. */
function report(space: Workspace, history: Int, fault: Real): void {
  const { singular } = space.updated(history);
  const number = select(equal(fault, 0), 0, add(fault, space.shape.observables));
  space.code.store(singular, maximum(load(singular), number));
}

function stepWithFormulas(space: Workspace, job: Int): void {
  const { code, shape, time } = space;
  const { transition, names } = shape.formulas!;
  const fault = space instanceof LinearisedWorkspace ? linearise(space, job) : undefined;
  predictAndUpdate(space, job);
  if (fault) report(space, job, code.real(ifPossible(load(space.weights(job).prior), fault)));
  if (!transition) return;
  code.loop(readJob(job).from, readJob(job).to, (position) => {
    const history = code.integer(table(position));
    const own = ifPossible(load(space.weights(history).prior), findMoves(space, history));
    const atStart = multiply(toReal(equals(time.period, 0)), entry(space.formulaConstants().startFault, 0));
    // A step that has failed already leaves states that mean nothing.
    const isSound = equal(load(space.updated(history).singular), 0);
    const faults = maximum(
      multiply(names.length, select(isSound, own, 0)),
      multiply(names.length + 1, atStart),
    );
    report(space, history, code.real(faults));
  });
}

/** Writes all the Kalman steps of a period, in place of those of a linear model. */
export function stepsWithFormulas({ formulas, carried }: Shape, forEach: ForEach): void {
  forEach(setting('jobs'), 'stepWithFormulas', stepWithFormulas);
  const { angles = [], outputs = [] } = formulas!.equations ?? {};
  if (angles.some((row) => outputs.includes(carried + row))) forEach(1, 'alignAngles', alignAngles);
}
