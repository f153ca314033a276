// A steady state as nodes: the file's formulas, or the root of the static equations.
import { solveForRoot } from '../../../kernels/solvers/roots.js';
import { neededParameters } from '../../../models/families/dsge/parameters.js';
import { StaticModel } from '../../../models/families/dsge/steady-state/static-model.js';
import {
  ABSOLUTE_TOLERANCE,
  formulasOf,
  type SteadyValues,
} from '../../../models/families/dsge/steady-state/steady-state.js';
import type { Node } from '../../../numerics/graph/index.js';
import { pick } from '../../../numerics/linear-algebra.js';
import { INVALID } from '../scope.js';
import { PARTS, type Equations, type ParameterNodes } from './equations.js';
import { isWithin, requireAll, UNDECIDED } from './requirements.js';

/** A residual below this share of its equation's steepest slope is rounding. */
const ROUNDING = 1e-11;

export interface Rest {
  readonly parameters: ParameterNodes;
  /** This is the steady state at the reference draw. */
  readonly reference: SteadyValues;
  /** [equation]: the inverse of its steepest slope there. */
  readonly weights: Float64Array;
  /** Another regime's steady state, which at the reference draw is this one's too. */
  readonly shared?: readonly Node[];
}

/** [variable]. A draw passes only where this point solves the equations. */
export function steadyStateOf(equations: Equations, rest: Rest): readonly Node[] {
  const { circuit, modFile, form } = equations;
  const { steadyStateModel, initialValues, moments } = modFile;
  const { parameters } = rest;
  const written = [modFile.equations, modFile.staticEquations].map((list) =>
    list.map(({ residual }) => residual),
  );
  const formulas = formulasOf(modFile);
  const read = [...PARTS.flatMap((part) => form[part]), ...moments, ...formulas].map(({ node }) => node);
  const needed = neededParameters(modFile, [...read, ...written.flat()]);
  circuit.requireFinite(
    needed.map(({ name }) => parameters.get(name)!),
    INVALID,
  );
  circuit.requireFinite(equations.formulas(parameters, formulas), { cause: 'no-steady-state' });

  const given = equations.formulas(parameters, steadyStateModel?.values ?? initialValues.variable);
  const isSought = !steadyStateModel || steadyStateModel.isGuess;
  const point = isSought ? (rest.shared ?? seek(equations, rest, given)) : given;
  const standing = equations.standAt(parameters, point);
  const fits = (residual: Node, equation: number): Node =>
    isWithin(
      circuit,
      residual,
      Math.max(isSought ? 0 : ABSOLUTE_TOLERANCE, ROUNDING / rest.weights[equation]),
    );
  requireAll(
    circuit,
    written.flatMap((residuals) => equations.copy(standing, residuals).map(fits)),
    UNDECIDED,
  );
  return point;
}

/**
 * A block whose guess is right at the reference draw is taken to be right at all. That also serves the blocks that
 * a unit root leaves free, which Newton's method could not solve.
 */
function seek(
  equations: Equations,
  { parameters, reference }: Rest,
  guess: readonly Node[],
): readonly Node[] {
  const { circuit, modFile } = equations;
  const { whole, blocks: parts } = new StaticModel(modFile).subsystems();
  const blocks = (parts.length > 0 ? parts : [whole]).filter(({ variables }) =>
    variables.some((variable) => reference.variable[variable] !== reference.guess?.[variable]),
  );
  const sought = blocks.flatMap(({ variables }) => variables);
  if (sought.length === 0) return guess;

  const withSought = (values: readonly Node[]): Node[] =>
    guess.map((own, variable) => (sought.includes(variable) ? values[sought.indexOf(variable)] : own));
  const unknowns = sought.map(() => circuit.graph.input());
  const { root, isFound } = solveForRoot(circuit, {
    unknowns,
    residuals: equations.copy(
      equations.standAt(parameters, withSought(unknowns)),
      blocks.flatMap((block) => block.equations.map(({ residual }) => residual)),
    ),
    blocks: blocks.map(({ variables }) => variables.map((variable) => sought.indexOf(variable))),
    guess: pick(guess, sought),
    spareGuess: sought.map((variable) => reference.variable[variable]),
  });
  circuit.require(isFound, UNDECIDED);
  return withSought(root);
}
