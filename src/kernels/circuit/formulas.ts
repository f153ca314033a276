// Lowers a circuit's formulas, and their derivatives, between the slots that hold their operands and their results.
import { backward, Graph, isUnary, ancestors, type Node } from '../../numerics/graph/index.js';
import type { Code } from '../codegen/builder.js';
import { minus, plus, times, type Int } from '../codegen/integers.js';
import { lower } from '../codegen/lowering/index.js';
import { less, load, select, type Memory, type Pointer, type Real } from '../codegen/reals.js';
import { IN_EACH_PERIOD } from './circuit.js';
import { STATUS_SLOT, type CircuitLayout, type Output } from './layout.js';
import { adjointAt, increase, valueAt } from './listed.js';

/** [period][regressor] */
export const REGRESSORS: Memory = { kind: 'lanes', name: 'regressors' };

/** A node, and where its value goes or its adjoint comes from. */
export type Target = readonly [Node, Pointer];

interface Piece {
  readonly graph: Graph;
  readonly roots: readonly Node[];
  /** The place from which each input is read, and where its adjoint goes if it has one. */
  readonly sources: Map<Node, { readonly value: Pointer; readonly adjoint?: Pointer }>;
}

/** Copies the roots into a graph of their own. In a `period`, all that is the same in every period is an input. */
function cutOut({ circuit, slotOf }: CircuitLayout, roots: readonly Node[], period?: Int): Piece {
  const graph = new Graph();
  const sources: Piece['sources'] = new Map();
  const copies = new Map<Node, Node>();
  function leaf(node: Node): Node {
    if (node.operation === 'constant') return graph.constant(node.value);
    const input = graph.input();
    const column = circuit.laterRow.indexOf(node);
    if (column < 0) sources.set(input, { value: valueAt(slotOf(node)), adjoint: adjointAt(slotOf(node)) });
    else
      sources.set(input, {
        value: { memory: REGRESSORS, index: plus(times(period!, circuit.laterRow.length), column) },
      });
    return input;
  }
  const copyOf = (node: Node): Node => copies.get(node) ?? copies.set(node, leaf(node)).get(node)!;
  for (const node of ancestors(roots)) {
    if (!('left' in node) || (period !== undefined && circuit.depthOf(node) !== IN_EACH_PERIOD)) continue;
    const { operation } = node;
    const [left, right] = [copyOf(node.left), copyOf(node.right)];
    copies.set(
      node,
      isUnary(operation) ? graph.unary(operation, left) : graph.binary(operation, left, right),
    );
  }
  return { graph, roots: roots.map(copyOf), sources };
}

/** Stores the targets, and lowers the status to the first fault among the requirements. */
export function computeFormulas(
  code: Code,
  layout: CircuitLayout,
  targets: readonly Target[],
  requirements: readonly Node[],
  period?: Int,
): void {
  const { roots, sources } = cutOut(layout, [...targets.map(([node]) => node), ...requirements], period);
  const values = lower(code, roots, (input) => load(sources.get(input)!.value));
  targets.forEach(([, pointer], at) => code.store(pointer, values[at]));
  if (requirements.length === 0) return;
  const status = requirements.reduce(
    (before: Real, node, at) => {
      const fault = layout.circuit.requirements.get(node)!;
      return code.real(
        select(less(0, values[targets.length + at]), before, select(less(before, fault), before, fault)),
      );
    },
    code.real(load(valueAt(STATUS_SLOT))),
  );
  code.store(valueAt(STATUS_SLOT), status);
}

/** Passes the targets' adjoints on to the stored values that they are computed from. */
export function reverseFormulas(
  code: Code,
  layout: CircuitLayout,
  targets: readonly Target[],
  period?: Int,
): void {
  const { graph, roots, sources } = cutOut(
    layout,
    targets.map(([node]) => node),
    period,
  );
  const seeds = roots.map((root, at) => {
    const weight = graph.input();
    sources.set(weight, { value: targets[at][1] });
    return [root, weight] as const;
  });
  const adjoints = backward(graph, seeds, (input) => sources.get(input)!.adjoint !== undefined);
  const values = lower(code, [...adjoints.values()], (input) => load(sources.get(input)!.value));
  [...adjoints.keys()].forEach((input, at) => increase(code, sources.get(input)!.adjoint!, values[at]));
}

/** Lists what is written for one period after the first. */
export function targetsIn(
  outputs: readonly Output[],
  period: Int,
  memoryOf: (name: string) => Memory,
): Target[] {
  return outputs.flatMap(({ memory, start, nodes, stride }) =>
    stride === undefined
      ? []
      : nodes.map((node, at): Target => [
          node,
          { memory: memoryOf(memory), index: plus(times(minus(period, 1), stride), start + at) },
        ]),
  );
}
