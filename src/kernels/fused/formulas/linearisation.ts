// Turns one history's formulas into the regression on last period's states that the Kalman step reads.
import { indices } from '../../../numerics/linear-algebra.js';
import { assign, compute, computeSymmetric, square, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { equals, type Int } from '../../codegen/integers.js';
import { entry, rectangular, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import {
  add,
  equal,
  less,
  load,
  select,
  subtract,
  type Real,
  type RealVariable,
} from '../../codegen/reals.js';
import { entrywise, negative, product } from '../../codegen/terms.js';
import { LOG_ZERO } from '../recursions/probabilities.js';
import type { Workspace } from '../recursions/workspace.js';
import { readJob, setting } from '../settings.js';
import { forFormOf, StateFunction, wrapped } from './functions.js';
import { RULES, type Linearisation } from './rules.js';
import type { LinearisedWorkspace } from './workspace.js';

/** Unless `fault` is set, sets it to `first` plus the first row that is not finite. */
function noteFault(code: Code, fault: RealVariable, first: number, { mean, slope }: Linearisation): void {
  for (const row of indices(mean.rows)) {
    const slopes = indices(slope.columns).flatMap((at) =>
      slope.has(row, at) ? [entry(slope, row, at)] : [],
    );
    const total = code.real(slopes.reduce(add, entry(mean, row)));
    code.update(
      fault,
      select(equal(fault, 0), select(equal(subtract(total, total), 0), 0, first + row), fault),
    );
  }
}

/** Writes the history's regression. Gives 0, or 1 + the position of the first formula that has left its domain. */
export function linearise(space: LinearisedWorkspace, history: Int): Real {
  const { code, shape, time } = space;
  const { states, rule: name, equations } = shape.formulas!;
  const { dynamics, measurements, angles, startPeriod } = equations!;
  const [rule, regime, isFirst] = [
    RULES[name],
    space.regimeOf(history),
    code.integer(equals(time.period, 0)),
  ];
  const given = { scales: space.formulaConstants().scales, coefficients: space.coefficients(regime) };
  const [own, { A }, noise] = [space.noiseBlock(regime), space.dynamics(history), space.noise(history)];
  const fault = code.accumulator(0);

  const mixture = space.mixture(readJob(history).mixture);
  const [a, P] = [compute(code, mixture.mean), square(code, mixture.covariance)];
  code.when(isFirst, () => {
    const { intercept, xx } = space.start(history);
    assign(code, a, intercept.x);
    assign(code, P, xx);
  });

  // x_t = m + A_x (x_{t-1} − a) + noise, with W_xx = R R′ + Ω
  const m = temporaryMatrix(code, states, 1);
  forFormOf(code, dynamics, regime, ({ listing }) => {
    const f = rule.linearise(code, new StateFunction(listing, states), {
      ...given,
      mean: a,
      covariance: () => P,
    });
    noteFault(code, fault, 1, f);
    assign(code, m, f.mean);
    assign(code, A.x, f.slope);
    assign(code, noise.xx, own.xx, ...f.residual);
  });
  const predictedCovariance = (): LaneMatrix =>
    computeSymmetric(code, product(compute(code, product(A.x, P)), transpose(A.x)), noise.xx);
  // The first period's prediction enters as if it were all noise, as that of a linear model does.
  code.when(isFirst, () => {
    assign(code, noise.xx, startPeriod === 0 ? predictedCovariance() : P);
    assign(code, A.x);
    if (startPeriod === 0) return;
    assign(code, m, a);
    code.update(fault, 0);
  });
  assign(code, noise.intercept.x, m, negative(product(A.x, a)));

  // y_t = ŷ + H (x_t − m) + noise, whose covariance is g g′ + Ψ. The points are drawn again for it.
  forFormOf(code, measurements, regime, ({ listing }) => {
    const x = { ...given, mean: m, covariance: predictedCovariance };
    const h = rule.linearise(code, new StateFunction(listing, states, angles), x);
    noteFault(code, fault, 1 + states, h);
    turnToObservations(space, history, h);
    assign(code, A.y, product(h.slope, A.x));
    assign(code, noise.intercept.y, h.mean, negative(product(A.y, a)));
    assign(code, noise.xy, product(noise.xx, transpose(h.slope)));
    assign(code, noise.yy, product(h.slope, noise.xy), own.yy, ...h.residual);
  });

  // A history that cannot happen may be outside the domain, and its NaN must not reach the others.
  code.when(code.anyLane(fault), () => {
    const { size } = space.formulaLayouts.regression;
    const all = rectangular(space.weights(history).regression.c.pointer(0, 0), size, 1);
    assign(
      code,
      all,
      entrywise([all], (value) => select(equal(fault, 0), value, 0)),
    );
  });
  return fault;
}

/** Adds whole turns to each angle's mean, so that its innovation is a wrapped difference from the centre. */
function turnToObservations(space: Workspace, history: Int, { centre, mean }: Linearisation): void {
  const { code, shape } = space;
  shape.formulas!.equations!.angles.forEach((row, at) => {
    const gap = code.real(subtract(entry(space.observations(), row), entry(centre, row)));
    const turns = select(equal(gap, gap), subtract(gap, wrapped(code, gap)), 0);
    const turned = code.real(add(entry(mean, row), turns));
    code.store(mean.pointer(row, 0), turned);
    code.store(space.weights(history).regression.angles.pointer(at, 0), turned);
  });
}

/** Where an angle is missing, turns each history's prediction of it towards the likeliest one's, so that they can be averaged. */
export function alignAngles(space: Workspace): void {
  const { code, shape } = space;
  shape.formulas!.equations!.angles.forEach((row, at) => {
    const angleOf = (history: Int): Real => entry(space.weights(history).regression.angles, at);
    const [largest, reference] = [code.accumulator(LOG_ZERO), code.accumulator(0)];
    code.loop(0, setting('histories'), (history) => {
      const prior = code.real(load(space.weights(history).prior));
      code.update(reference, select(less(largest, prior), angleOf(history), reference));
      code.update(largest, select(less(largest, prior), prior, largest));
    });
    const observed = code.real(entry(space.observations(), row));
    code.loop(0, setting('histories'), (history) => {
      const gap = code.real(subtract(reference, angleOf(history)));
      const intercept = space.weights(history).regression.c.pointer(shape.carried + row, 0);
      const turns = select(equal(observed, observed), 0, subtract(gap, wrapped(code, gap)));
      code.store(intercept, add(load(intercept), turns));
    });
  });
}
