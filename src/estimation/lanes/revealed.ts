// The states that an observable reveals are found at a reference draw. Every other draw must then reveal them too.
import type { Circuit } from '../../kernels/circuit/circuit.js';
import type { FilterTask } from '../../kernels/engine.js';
import { regressOnLagged, type Regression } from '../../kernels/fused/host/regression.js';
import {
  findRevealedStates,
  SAME_EQUATION,
  SAME_INTERCEPT,
  sidesOf,
} from '../../kernels/fused/host/revealed.js';
import type { RevealedState } from '../../kernels/fused/host/structure.js';
import { ON_NUMBERS } from '../../numerics/algebra.js';
import { ONE, ZERO, type Node } from '../../numerics/graph/index.js';
import type { SystemCore } from '../../system/system.js';

export function revealedLines(
  circuit: Circuit,
  { initial, matrices }: SystemCore<Node>,
  task: FilterTask,
  lagged: readonly number[],
  regressions: readonly Regression<Node>[],
): RevealedState<Node>[] {
  const { graph } = circuit;
  const atReference = task.systems[0].matrices.map((own) => regressOnLagged(own, lagged, ON_NUMBERS));
  function requireSmall(gap: Node, share: number, sizes: readonly Node[]): void {
    const bound = graph.multiply(
      graph.constant(share),
      graph.sum(sizes.map((size) => graph.unary('abs', size))),
    );
    if (gap !== ZERO) circuit.require(graph.binary('<=', graph.unary('abs', gap), bound));
  }

  return findRevealedStates(task, lagged, [atReference]).map(({ observable, position }) => {
    const state = lagged[position];
    const { states, observed, intercepts } = sidesOf(regressions, observable, state);
    const first = sidesOf(atReference, observable, state).observed.findIndex((value) => value !== 0);
    const slope = states[first] === observed[first] ? ONE : circuit.divide(states[first], observed[first]);
    const gap = (x: Node, y: Node): Node => circuit.subtract(x, circuit.multiply(slope, y));
    const offsets = intercepts.map(([x, y]) => gap(x, y));
    const [offset] = offsets;
    states.forEach((x, at) => requireSmall(gap(x, observed[at]), SAME_EQUATION, [x]));
    offsets.forEach((own, regime) =>
      requireSmall(circuit.subtract(own, offset), SAME_INTERCEPT, [intercepts[regime][0], offset]),
    );
    // A start for period 1 need not obey the equations, so the observable must read this state alone.
    const others = initial.period === 0 ? [] : matrices.flatMap(({ Z }) => Z[observable].toSpliced(state, 1));
    for (const loading of others) requireSmall(loading, 0, []);
    return { observable, position, lines: [{ offset, slope }] };
  });
}
