// The adjoint of Hamilton's recursion. It hands the adjoints of its first priors and of the mixtures' means to the
// general backward pass, which takes the periods before.
import { indices } from '../../../numerics/linear-algebra.js';
import { assign, compute, computeSymmetric, temporaryMatrix } from '../../codegen/assign.js';
import { exp } from '../../codegen/elementary.js';
import { minus, plus, remainder, type Int } from '../../codegen/integers.js';
import { columnsOf, entry, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { add, divide, equal, load, multiply, select, type Real } from '../../codegen/reals.js';
import { entrywise, negative, product, scaled } from '../../codegen/terms.js';
import { identity } from '../diffuse/information.js';
import { divideByCovariance } from '../recursions/factorisation.js';
import { factoriseRegime, holdTransition, residualOf } from '../recursions/hamilton.js';
import { revealingObservables } from '../recursions/prediction.js';
import type { Workspace } from '../recursions/workspace.js';
import { dynamicsOfRegime, setting } from '../settings.js';
import {
  clearAdjoints,
  credit,
  creditReal,
  creditSymmetric,
  historyAdjoint,
  mixtureAdjoint,
} from './memory.js';

/** What the periods owe to one regime's densities. */
interface RegimeSums {
  /** `weights` has the adjoint λ of each mixture's log density. */
  addPeriod(now: Workspace, weights: readonly Real[]): void;
  finish(): void;
}

/** F and each mixture's mean a are the same in all periods, so their adjoints follow from Σ λ, Σ λ v and Σ λ v v′. */
function sumsOf(space: Workspace, regime: number, mixtures: number): RegimeSums {
  const { code, shape } = space;
  const noise = space.noise(regime);
  const { A, B } = space.dynamics(dynamicsOfRegime(regime));
  const inverse = divideByCovariance(code, factoriseRegime(space, regime), identity(code, shape.observables));
  const means = indices(mixtures).map((mixture) => space.mixture(mixture).mean);
  const predictions = means.map((mean) => compute(code, product(A.y, mean)));
  const zeros = (columns: number): LaneMatrix => {
    const matrix = temporaryMatrix(code, shape.observables, columns);
    assign(code, matrix);
    return matrix;
  };
  const [count, firsts, seconds] = [code.accumulator(0), zeros(mixtures), zeros(shape.observables)];

  return {
    addPeriod(now, weights) {
      // Only a lone observable may be missing, and only NaN differs from itself.
      const y = code.real(entry(now.observations(), 0));
      const ifPresent = (value: Real): Real => select(equal(y, y), value, 0);
      const residual = compute(code, entrywise([residualOf(now, regime, noise, B.y)], ifPresent));
      const [innovations, weighted] = [0, 1].map(() => temporaryMatrix(code, shape.observables, mixtures));
      const present = weights.map((weight) => code.real(ifPresent(weight)));
      present.forEach((weight, mixture) => {
        assign(code, columnsOf(innovations, mixture), residual, negative(predictions[mixture]));
        assign(code, columnsOf(weighted, mixture), scaled(weight, columnsOf(innovations, mixture)));
      });
      code.update(count, present.reduce(add, count));
      assign(code, firsts, firsts, weighted);
      assign(code, seconds, seconds, product(weighted, transpose(innovations)));

      // m̄ = F⁻¹ Σ λ v
      const total = compute(code, ...indices(mixtures).map((mixture) => columnsOf(weighted, mixture)));
      const adjoint = compute(code, product(inverse, total));
      for (const intercept of now.intercepts(regime, noise)) credit(code, intercept.y, adjoint);
      credit(code, B.y, product(adjoint, transpose(revealingObservables(now))));
    },
    finish() {
      // M̄_yy = F⁻¹ (Σ λ v v′) F⁻¹ − F⁻¹ Σ λ
      const spread = product(compute(code, product(inverse, seconds)), inverse);
      creditSymmetric(code, noise.yy, computeSymmetric(code, spread, negative(scaled(count, inverse))));
      const adjoints = compute(code, product(inverse, firsts));
      means.forEach((mean, mixture) => {
        const { mean: ofMean } = mixtureAdjoint(space, mixture);
        credit(code, A.y, product(columnsOf(adjoints, mixture), transpose(mean)));
        assign(code, ofMean, ofMean, product(transpose(A.y), columnsOf(adjoints, mixture)));
      });
    },
  };
}

/** Reverses the periods from `from` up to `to`, which is the sample's end. */
export function reverseHamilton(spaceAt: (period: Int) => Workspace, from: Int, to: Int): void {
  const space = spaceAt(1);
  const { code, shape } = space;
  const histories = indices(shape.hamilton!.histories);
  const regimes = indices(shape.regimes);
  const mixtures = histories.length / regimes.length;
  clearAdjoints(space);
  const sums = regimes.map((regime) => sumsOf(space, regime, mixtures));
  const { Q, moveTo } = holdTransition(spaceAt(0));
  const tapeOf = (now: Workspace): { density: Real; joint: Real }[] =>
    histories.map((history) => {
      const { prior, posterior } = now.weights(history, now.time.nextFrame);
      const density = code.real(load(posterior));
      return { density, joint: code.real(multiply(load(prior), density)) };
    });

  // These are the adjoints of the next period's priors, which are not in logs, and of the last period's total.
  const later = histories.map(() => code.accumulator(0));
  const last = tapeOf(spaceAt(code.integer(minus(to, 1))));
  const ending = code.accumulator(divide(1, last.map(({ joint }) => joint).reduce(add)));
  code.loop(from, to, (step) => {
    const now = spaceAt(code.integer(minus(plus(from, to), plus(step, 1))));
    moveTo(now);
    const tape = tapeOf(now);
    const next = (history: number, regime: number): Real =>
      later[(history % mixtures) * regimes.length + regime];
    const logQ = now.logTransition();
    for (const i of regimes) {
      const inRegime = histories.filter((history) => history % regimes.length === i);
      for (const j of regimes) {
        const moves = inRegime.map((history) => multiply(tape[history].joint, next(history, j)));
        creditReal(code, logQ(i, j), multiply(Q[i][j], moves.reduce(add)));
      }
    }
    const ofJoint = histories.map((history) =>
      code.real(
        regimes.map((j) => multiply(Q[history % regimes.length][j], next(history, j))).reduce(add, ending),
      ),
    );
    sums.forEach((own, regime) => {
      const members = indices(mixtures).map((mixture) => mixture * regimes.length + regime);
      own.addPeriod(
        now,
        members.map((history) => multiply(tape[history].joint, ofJoint[history])),
      );
    });
    later.forEach((own, history) => code.update(own, multiply(tape[history].density, ofJoint[history])));
    code.update(ending, 0);
  });
  for (const own of sums) own.finish();

  // Each prior was summed over any older regimes that the filter's own histories hold.
  const ofPriors = temporaryMatrix(code, histories.length, 1);
  later.forEach((own, history) => code.store(ofPriors.pointer(history, 0), own));
  code.loop(0, setting('histories'), (history) => {
    const prior = exp(code, load(space.weights(history).prior));
    const own = entry(ofPriors, remainder(history, histories.length));
    code.store(historyAdjoint(space, history).prior, multiply(prior, own));
  });
}
