// Lays a system of nodes out as the filter reads it. `kernels/fused/host/values.ts` does the same for numbers.
import { eliminate } from '../../kernels/circuit/cholesky.js';
import type { Circuit } from '../../kernels/circuit/circuit.js';
import type { Output } from '../../kernels/circuit/layout.js';
import { listLayout, type AnyLayout } from '../../kernels/codegen/records.js';
import type { FilterTask } from '../../kernels/engine.js';
import { interceptsOf, laterBlocks, startBlocks, type NoiseBlock } from '../../kernels/fused/host/blocks.js';
import { floorsOf, OWN_SHARE, ownVariances } from '../../kernels/fused/host/floors.js';
import { findHamilton } from '../../kernels/fused/host/hamilton.js';
import { branchingOf } from '../../kernels/fused/host/particles.js';
import type { Outline } from '../../kernels/fused/host/plan.js';
import { regressOnLagged } from '../../kernels/fused/host/regression.js';
import { findStructure } from '../../kernels/fused/host/structure.js';
import { layoutsFor } from '../../kernels/fused/layouts.js';
import { LOG_ZERO } from '../../kernels/fused/recursions/probabilities.js';
import { ON_NUMBERS } from '../../numerics/algebra.js';
import { ZERO, type Node } from '../../numerics/graph/index.js';
import { areAlike, dot, type Rows } from '../../numerics/linear-algebra.js';
import { diffuseDeviation } from '../../system/diffuse.js';
import type { RegimeMatrices, SystemCore } from '../../system/system.js';
import { revealedLines } from './revealed.js';

/** Its `transition` leads into the first period. */
export interface NodeSystem extends SystemCore<Node> {
  /** [regime]: the equations of the first period, and those of any later one. */
  readonly first: readonly RegimeMatrices<Node>[];
  readonly later: readonly RegimeMatrices<Node>[];
  readonly laterTransition: Rows<Node>;
}

export interface PackedCircuit {
  /** A draw is filtered with each in turn until one gives its likelihood, as Hamilton's recursion may not. */
  readonly outlines: readonly Outline[];
  readonly outputs: readonly Output[];
}

/** Lists the nodes of some blocks in the order of their memory. A layout writes numbers, so it is given their ids. */
function flatten({ graph }: Circuit, layout: AnyLayout, blocks: readonly unknown[]): Node[] {
  const numbered = (tree: unknown): unknown => {
    if (Array.isArray(tree)) return tree.map(numbered);
    if ('operation' in (tree as object)) return (tree as Node).id;
    return Object.fromEntries(Object.entries(tree as object).map(([key, branch]) => [key, numbered(branch)]));
  };
  const ids = new Float64Array(blocks.length * layout.size);
  listLayout(blocks.length, layout).write(ids, 0, numbered(blocks) as never);
  return Array.from(ids, (id) => graph.nodes[id]);
}

function differsLater(
  { first, later }: NodeSystem,
  slots: readonly Exclude<keyof RegimeMatrices, 'coefficients'>[],
): boolean {
  return slots.some((slot) =>
    first.some((own, regime) => !areAlike([own[slot].flat(), later[regime][slot].flat()])),
  );
}

/** [regime][observable]: whether it has noise of its own at the reference draw. Other draws must keep that noise. */
function requireOwnNoise(
  circuit: Circuit,
  { systems: [reference] }: FilterTask,
  noises: readonly NoiseBlock<Node>[],
): boolean[][] {
  const { graph } = circuit;
  return reference.matrices.map((matrices, regime) => {
    const loadings = regressOnLagged(matrices, [], ON_NUMBERS).observables.map(({ noise }) => noise);
    const hasOwn = ownVariances(loadings.map((left) => loadings.map((right) => dot(left, right))));
    const { yy } = noises[regime];
    eliminate(graph, yy, (observable) => !hasOwn[observable]).forEach(({ column: [rest] }, observable) => {
      if (hasOwn[observable])
        circuit.require(
          graph.subtract(rest, graph.multiply(graph.constant(OWN_SHARE), yy[observable][observable])),
        );
    });
    return hasOwn;
  });
}

/**
 * The task holds the system of a reference draw, which settles what the nodes cannot tell. What a row of data has
 * after its `regressors` marks the regimes that are ruled out.
 */
export function packCircuit(
  circuit: Circuit,
  system: NodeSystem,
  task: FilterTask,
  regressors: number,
): PackedCircuit {
  const { graph } = circuit;
  const varyingMatrices = differsLater(system, ['Z', 'g', 'T', 'R']);
  const varyingIntercepts = !varyingMatrices && differsLater(system, ['c_y', 'c_alpha']);
  const [firstMarks, laterMarks] = [circuit.firstRow, circuit.laterRow].map((row) => row.slice(regressors));
  const varyingTransition =
    firstMarks.length > 0 || !areAlike([system.transition.flat(), system.laterTransition.flat()]);
  const structure = findStructure(task, true, 'float64', {
    algebra: circuit,
    matrices: [system.later],
    varyingMatrices,
    varyingIntercepts,
    reveal: (lagged, [regressions]) => revealedLines(circuit, system, task, lagged, regressions),
  });
  const { shape, dynamicsOf, lagged } = structure;
  const [layouts, counts] = [layoutsFor(shape), branchingOf(task)];
  const context = { algebra: circuit, structure, index: 0 };

  const regressions = system.first.map((own) => regressOnLagged(own, lagged, circuit));
  const [early, late] = [regressions, structure.regressions[0]].map((own) => laterBlocks(context, own));
  const starts = startBlocks(
    context,
    system,
    diffuseDeviation(task.systems[0]),
    { matrices: system.first, regressions },
    { filter: task.filter, counts },
  );
  const floors = floorsOf(
    requireOwnNoise(circuit, task, late.noises),
    starts.noises.map(({ yy }) => yy),
    'float64',
    circuit,
    (left, right) => graph.binary('min', left, right),
  );

  const period = ({ dynamics, noises }: typeof early): Node[] => [
    ...flatten(circuit, layouts.dynamics, dynamics),
    ...flatten(circuit, layouts.noise, noises),
  ];
  const logZero = graph.constant(LOG_ZERO);
  const logs = (rows: Rows<Node>, marks: readonly Node[] = []): Node[] =>
    rows.flat().map((probability, at) => {
      const penalty = graph.multiply(marks.length > 0 ? marks[at % marks.length] : ZERO, logZero);
      return graph.binary('max', graph.add(graph.unary('log', probability), penalty), logZero);
    });
  const intercepts = (matrices: NodeSystem['first'], isStarted: boolean): Node[] =>
    flatten(
      circuit,
      layouts.intercept,
      matrices.map((own) => interceptsOf(context, own, isStarted)),
    );
  const repeated = (memory: string, start: number, nodes: Node[]): Output => ({
    memory,
    start,
    nodes,
    stride: nodes.length,
  });

  const parameters = [
    ...flatten(circuit, layouts.floors, [floors]),
    ...period(early),
    ...flatten(circuit, layouts.noise, starts.noises),
  ];
  // Each period has the transition out of it. Nothing follows the last, so any will do there.
  const last = varyingTransition ? (task.length - 1) * layouts.transition.size : 0;
  const outputs: Output[] = [
    { memory: 'parameters', start: 0, nodes: parameters },
    { memory: 'priors', start: 0, nodes: logs([starts.probabilities], firstMarks) },
    { memory: 'transitions', start: last, nodes: logs(system.transition) },
  ];
  if (varyingMatrices) outputs.push(repeated('parameters', parameters.length, period(late)));
  if (varyingTransition) outputs.push(repeated('transitions', 0, logs(system.laterTransition, laterMarks)));
  if (varyingIntercepts) {
    const nodes = intercepts(system.first, system.initial.period > 0);
    outputs.push(
      { memory: 'intercepts', start: 0, nodes },
      repeated('intercepts', nodes.length, intercepts(system.later, false)),
    );
  }

  const outline = { shape, dynamicsOf, varyingTransition, counts };
  const hamilton =
    shape.carried > 0 && differsLater(system, ['c_alpha']) ? undefined : findHamilton(task, structure, ZERO);
  return {
    outlines: hamilton ? [{ ...outline, shape: { ...shape, hamilton } }, outline] : [outline],
    outputs,
  };
}
