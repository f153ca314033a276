// A model of equations in a circuit: from each regime's parameters to its state-space matrices, one draw in each lane.
// The steps are those of `models/families/dsge`, which solves on numbers:
//
//     steady-state.ts → expansion.ts → responses.ts → matrices.ts
//
// That solver is run once at a reference draw, and what it chose there holds for all draws. A draw for which a choice
// does not hold fails a requirement, and is solved on numbers.
import type { Circuit } from '../../../kernels/circuit/circuit.js';
import { TREND_START } from '../../../models/declared-estimation.js';
import { isEquations, withoutRegressors } from '../../../models/families/dsge/equations.js';
import type { ModFile } from '../../../models/families/dsge/mod-file.js';
import type { Solution } from '../../../models/model.js';
import { Scope } from '../../../models/regimes/parameters.js';
import type { PreparedModel } from '../../../models/solve.js';
import type { Rows } from '../../../numerics/algebra.js';
import { ZERO, type Node } from '../../../numerics/graph/index.js';
import type { RegimeMatrices } from '../../../system/system.js';
import { INVALID, type NodeScope } from '../scope.js';
import { Equations, type ParameterNodes } from './equations.js';
import { expand } from './expansion.js';
import { solveMatrices, type SolvedNodes } from './matrices.js';

/** These are the `Dynamics` of a model of equations, as nodes. */
export interface DsgeNodes extends Omit<SolvedNodes, 'matrices'> {
  readonly states: readonly string[];
  readonly shocks: readonly string[];
  readonly essential: readonly number[];
  readonly isLog: readonly boolean[];
  readonly matrices: readonly RegimeMatrices<Node>[];
  readonly trends?: { readonly slopes: Rows<Node>; readonly start: Node };
  readonly regressorLoadings?: readonly Rows<Node>[];
}

/** This is a draw that has a solution, and at which no two values are equal by chance. */
export interface ReferenceDraw {
  /** All the values that replace those of the top of the model file. */
  readonly parameters: ReadonlyMap<string, number>;
  readonly solution: Solution;
}

/** Gives nothing for a model that must be solved on numbers. */
export function dsgeDynamics(
  circuit: Circuit,
  model: PreparedModel,
  scopes: readonly NodeScope[],
  transition: Rows<Node>,
  draw: ReferenceDraw,
): DsgeNodes | undefined {
  const { structure, layout } = model;
  const choices = { ...model.specification.solver, ...model.solver };
  // The lanes follow the functional iteration alone, and seek no other solutions.
  if (!isEquations(structure) || choices.patient || choices.solution === 'most-stable') return undefined;

  const solver = structure.solverWith(model.logVariables());
  const { modFile, shape } = solver;
  const referenceTransition = draw.solution.system.transition;
  const values = layout.plans.map((plan) => new Scope(plan, draw.parameters).inheritedValues());
  const reference = solver.solve(values, referenceTransition, {
    ...choices,
    expansion: draw.solution.expansion,
  });
  const course = reference.course();
  // A coupled solution must be proven unique, and that proof needs leads that do not depend on the next regime.
  if (course.isCoupled && modFile.datedParameters.length > 0) return undefined;

  const equations = new Equations(circuit, modFile, shape.form);
  const parameters = scopes.map((scope) => scope.inheritedValues());
  const regimes = expand(equations, {
    parameters,
    transition,
    reference,
    weights: course.weights,
    isLinear: solver.isLinear,
  });
  const solved = solveMatrices({
    circuit,
    form: shape.form,
    course,
    regimes,
    transition,
    referenceTransition,
  });
  const Z = shape.Z.map((row) => row.map((value) => circuit.constant(value)));
  const matrices = solved.matrices.map((own, regime) => ({
    ...own,
    c_y: Z.map(() => ZERO),
    Z,
    g: regimes[regime].g,
  }));
  return {
    ...solved,
    ...withoutRegressors(modFile, matrices),
    states: solver.states,
    essential: structure.essential,
    isLog: solver.isLog,
    trends: trendsOf(circuit, modFile, parameters),
  };
}

function trendsOf(
  circuit: Circuit,
  { trends, observables }: ModFile,
  parameters: readonly ParameterNodes[],
): DsgeNodes['trends'] {
  if (!trends || !observables.some((name) => trends.has(name))) return undefined;
  const slopes = parameters.map((own) =>
    observables.map((name) => (trends.has(name) ? own.get(trends.get(name)!)! : ZERO)),
  );
  const start = parameters[0].get(TREND_START)!;
  circuit.requireFinite([...slopes.flat(), start], INVALID);
  return { slopes, start };
}
