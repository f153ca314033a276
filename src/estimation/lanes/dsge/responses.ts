// Hands the linearised equations to the solver in lanes, and says what its verdicts mean for a draw. The units, the
// order of elimination and the start of the iteration are those that the solver on numbers chose at the reference draw.
import type { Circuit, Fault } from '../../../kernels/circuit/circuit.js';
import type { Cell } from '../../../kernels/solvers/expectations.js';
import {
  solveFirstOrder,
  type FirstOrderNodes,
  type FirstOrderProblem,
} from '../../../kernels/solvers/first-order.js';
import type { Entry, FirstOrderForm } from '../../../models/families/dsge/first-order-form.js';
import type { Course } from '../../../models/families/dsge/solution/first-order.js';
import { STABLE_ROOT } from '../../../models/families/dsge/solution/roots.js';
import type { Rows } from '../../../numerics/algebra.js';
import { ONE, ZERO, type Node } from '../../../numerics/graph/index.js';
import { indices, pick, tabulate } from '../../../numerics/linear-algebra.js';
import { EXPLOSIVE_RADIUS } from '../../../system/stationary/stability.js';
import { requireStable } from '../stationary.js';
import { UNDECIDED } from './requirements.js';

/** These are the equations of the regimes that share one solution, in the user's units. */
export interface Group {
  readonly current: readonly Node[];
  readonly lag: readonly Node[];
  /** [next group]: the slopes of the leads, and the chance of that move. */
  readonly leadTo: Rows<Node>;
  readonly chances: readonly Node[];
  /** [impact][equation]: further terms of the equations, such as a shock's slopes, whose effects are wanted. */
  readonly impacts: Rows<Node>;
}

/** Each is [variable], with the variable in the course's units. */
export interface Responses {
  /** [lagged variable], per unit of that variable. */
  readonly toLags: Rows<Node>;
  /** [forward equation], per unit of that equation after it is weighted. */
  readonly toSurprises: Rows<Node>;
  readonly toImpacts: Rows<Node>;
}

export interface Equilibrium {
  /** [group] */
  readonly responses: readonly Responses[];
  /** This is 1 where the solver on numbers, if it finds this solution explosive, may find a stable one. */
  readonly mayHaveAnother: Node;
}

export function respond(
  circuit: Circuit,
  form: FirstOrderForm,
  course: Course,
  groups: readonly Group[],
  switches: boolean,
): Equilibrium {
  const { sparsity, units, weights } = course;
  const { forward, lagged, rowOf, columnOf, forwardIndex } = sparsity;
  const scaled = (node: Node, factor: number): Node => circuit.multiply(node, circuit.constant(factor));
  const scaledAll = (entries: readonly Entry[], nodes: readonly Node[]): Node[] =>
    entries.map(({ equation, variable }, at) => scaled(nodes[at], weights[equation] * units[variable]));

  const impacts = Math.max(...groups.map((group) => group.impacts.length));
  const rights = groups.map((group) =>
    rightSides(
      form,
      course,
      scaledAll(form.lag, group.lag),
      tabulate(impacts, (at) =>
        form.variables.map((_, equation) =>
          scaled(group.impacts.at(at)?.[equation] ?? ZERO, weights[equation]),
        ),
      ),
    ),
  );
  const filled = rights[0]
    .flatMap((side, column) => side.map((_, equation) => ({ equation, column })))
    .filter(({ equation, column }) => rights.some((right) => right[column][equation] !== ZERO));
  const problem: FirstOrderProblem = {
    regimes: groups.length,
    variables: form.variables.length,
    columns: rights[0].length,
    forward: pick(rowOf, forward),
    lagged: pick(columnOf, lagged),
    predictors: sparsity.predictors.length,
    current: form.current.map(({ equation, variable }): Cell => ({
      row: rowOf[equation],
      column: columnOf[variable],
    })),
    right: filled.map(({ equation, column }): Cell => ({ row: rowOf[equation], column })),
    lead: form.lead.map(({ equation, variable }): Cell => ({
      row: forwardIndex[equation],
      column: columnOf[variable],
    })),
    start: sparsity.pattern
      .map(([row, column]) => ({ row, column, value: course.start.at(row, column) }))
      .filter(({ value }) => value !== 0),
    tested: testedRoots(course, groups.length, switches),
    testsFeedback: groups.length === 1 && (!switches || course.isCoupled),
  };
  const inputs = groups.flatMap(({ current, leadTo, chances }, group) => [
    ...scaledAll(form.current, current),
    ...filled.map(({ equation, column }) => rights[group][column][equation]),
    ...leadTo.flatMap((lead, next) =>
      scaledAll(form.lead, lead).map((slope) => circuit.multiply(chances[next], slope)),
    ),
  ]);
  const solved = solveFirstOrder(circuit, problem, inputs);
  requireSolution(circuit, problem, solved, { switches, isCoupled: course.isCoupled });

  const responses = rights.map((right, group) => {
    const columns = right.map((side, column) =>
      form.variables.map((_, variable) =>
        sparsity.equationsBehind(variable).some((equation) => side[equation] !== ZERO)
          ? solved.responses[group][columnOf[variable]][column]
          : ZERO,
      ),
    );
    return {
      toLags: columns.splice(0, lagged.length),
      toSurprises: columns.splice(0, forward.length),
      toImpacts: columns,
    };
  });
  if (course.isCoupled && groups.length > 1) {
    const leads = groups.map(({ leadTo }) => scaledAll(form.lead, leadTo[0]));
    const T = responses.map(({ toSurprises }, group) =>
      forwardBlock(circuit, form, course, leads[group], toSurprises),
    );
    // The solver on numbers would prefer a stable recursive solution, so this one must be proven the only stable one.
    const system = { circuit, T, weights: [groups.map(({ chances }) => chances)], units: T[0].map(() => 1) };
    requireStable(system, (isStable) => circuit.require(isStable, UNDECIDED));
  }
  if (groups.length === 1) return { responses, mayHaveAnother: ZERO };
  return {
    responses,
    mayHaveAnother: course.isCoupled ? ONE : circuit.graph.subtract(ONE, solved.hasSmallRoots),
  };
}

/** F = toSurprises · lead, among the variables that have leads, says how expected departures move today's. */
function forwardBlock(
  circuit: Circuit,
  form: FirstOrderForm,
  { sparsity }: Course,
  lead: readonly Node[],
  toSurprises: Rows<Node>,
): Rows<Node> {
  const led = [...new Set(form.lead.map(({ variable }) => variable))];
  return led.map((row) =>
    led.map((column) => {
      const cells = indices(lead.length).filter((cell) => form.lead[cell].variable === column);
      const effects = cells.map((cell) => toSurprises[sparsity.forwardIndex[form.lead[cell].equation]][row]);
      return circuit.dot(effects, pick(lead, cells));
    }),
  );
}

/** [column][equation]: the slopes in each lagged variable, a surprise in each forward equation, and the impacts. */
function rightSides(
  form: FirstOrderForm,
  { sparsity }: Course,
  lag: readonly Node[],
  impacts: Rows<Node>,
): Rows<Node> {
  const lags = sparsity.lagged.map(() => form.variables.map(() => ZERO));
  form.lag.forEach(
    ({ equation, variable }, at) => (lags[sparsity.laggedIndex[variable]][equation] = lag[at]),
  );
  const surprises = sparsity.forward.map((own) =>
    form.variables.map((_, equation) => (equation === own ? ONE : ZERO)),
  );
  return [...lags, ...surprises, ...impacts];
}

/**
 * With one set of dynamics, all roots must be stable. With several, the second moments decide. If those explode, another
 * solution can help only by tying expectations to a variable that they now ignore, so the roots of such variables are tested.
 */
function testedRoots({ sparsity }: Course, groups: number, switches: boolean): FirstOrderProblem['tested'] {
  const { lagged, forward, pattern } = sparsity;
  const all = indices(lagged.length);
  if (groups === 1) return { lagged: all, radius: switches ? Math.sqrt(EXPLOSIVE_RADIUS) : STABLE_ROOT };
  const isIgnored = (place: number): boolean =>
    pattern.filter(([, column]) => column === place).length < forward.length;
  return { lagged: all.filter(isIgnored), radius: 1 };
}

function requireSolution(
  circuit: Circuit,
  problem: FirstOrderProblem,
  solved: FirstOrderNodes,
  { switches, isCoupled }: Record<'switches' | 'isCoupled', boolean>,
): void {
  const isShared = problem.regimes === 1;
  // Without a limit, one set of dynamics may still be solved by its roots, and a coupled model by its recursive order.
  const unsettled: Fault = isShared || isCoupled ? UNDECIDED : { cause: 'no-stable-solution' };
  circuit.require(solved.isRegular, UNDECIDED);
  if (!isShared) circuit.require(solved.isFinished, { ...unsettled, retry: true });
  circuit.require(solved.hasLimit, unsettled);
  circuit.require(solved.isRational, UNDECIDED);
  if (isShared) circuit.require(solved.hasSmallRoots, UNDECIDED);
  if (!switches)
    circuit.require(circuit.graph.subtract(ONE, solved.hasLargeFeedback), { cause: 'indeterminate' });
  if (problem.testsFeedback) circuit.require(solved.hasSmallFeedback, UNDECIDED);
}
