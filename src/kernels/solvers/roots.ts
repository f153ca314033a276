// The root of a system of equations, as a procedure of a circuit: Newton's method with backtracking, one block of
// unknowns after another. The adjoint is one transposed solve at the root, and the equations' graph run backwards.
import { ancestors, backward, differentiate, Graph, isUnary, type Node } from '../../numerics/graph/index.js';
import { indices, pick, sum } from '../../numerics/linear-algebra.js';
import type { Circuit } from '../circuit/circuit.js';
import type { Places, ReversePlaces } from '../circuit/procedure.js';
import type { Code } from '../codegen/builder.js';
import { lower } from '../codegen/lowering/index.js';
import { transpose } from '../codegen/matrices.js';
import { advance, load, subtract, type Pointer, type Real } from '../codegen/reals.js';
import { fill, newStack, type Stack } from './arrays.js';
import { solveInPlace } from './elimination.js';
import { all } from './flags.js';
import { findRoot } from './newton.js';

export interface RootProblem {
  /** These are inputs of the circuit's graph that nothing defines. Each residual goes with the unknown at its place. */
  readonly unknowns: readonly Node[];
  readonly residuals: readonly Node[];
  /** The places of the unknowns that are solved together. A block depends only on itself and on earlier ones. */
  readonly blocks: readonly (readonly number[])[];
  readonly guess: readonly Node[];
  /** A block that is not solved from the guess starts again from these values. */
  readonly spareGuess: readonly number[];
}

/** The equations in a graph of their own, where all that does not depend on the unknowns is an input. */
interface OwnEquations {
  readonly graph: Graph;
  readonly unknowns: readonly Node[];
  readonly residuals: readonly Node[];
  /** Each other input, and the circuit's node that it stands for. */
  readonly givens: ReadonlyMap<Node, Node>;
}

/** Adds the root to a circuit. `isFound` is 1 where every block has a root at which its Jacobian is regular. */
export function solveForRoot(circuit: Circuit, problem: RootProblem): { root: Node[]; isFound: Node } {
  const equations = cutOut(problem);
  const size = problem.unknowns.length;
  const outputs = circuit.call({
    name: 'root',
    inputs: [...equations.givens.values(), ...problem.guess],
    outputs: size + 1,
    work: 0,
    multiplications:
      10 * sum([equations.graph.nodes.length, ...problem.blocks.map(({ length }) => length ** 3)]),
    forward(code, at) {
      code.store(advance(at.outputs, size), at.alive);
      problem.blocks.forEach((block, index) =>
        at.routine(`block${index}`, (inner) => solveBlock(inner, problem, equations, block, at))(),
      );
    },
    reverse: (_, at) => at.routine('reverse', (inner) => reverseRoot(inner, equations, at))(),
  });
  return { root: outputs.slice(0, size), isFound: outputs[size] };
}

function cutOut({ unknowns, residuals }: RootProblem): OwnEquations {
  const graph = new Graph();
  const copies = new Map(unknowns.map((unknown) => [unknown, graph.input()]));
  const inputs = new Map<Node, Node>();
  function copyOf(node: Node): Node {
    if (node.operation === 'constant') return graph.constant(node.value);
    if (!copies.has(node) && !inputs.has(node)) inputs.set(node, graph.input());
    return copies.get(node) ?? inputs.get(node)!;
  }
  for (const node of ancestors(residuals)) {
    if (!('left' in node) || !(copies.has(node.left) || copies.has(node.right))) continue;
    const { operation } = node;
    const [left, right] = [copyOf(node.left), copyOf(node.right)];
    copies.set(
      node,
      isUnary(operation) ? graph.unary(operation, left) : graph.binary(operation, left, right),
    );
  }
  const own = { graph, unknowns: unknowns.map(copyOf), residuals: residuals.map(copyOf) };
  return { ...own, givens: new Map([...inputs].map(([node, input]) => [input, node])) };
}

/** Says where each input of the equations is stored. The unknowns are the procedure's outputs. */
function placesOf({ unknowns, givens }: OwnEquations, at: Places): Map<Node, Pointer> {
  return new Map([
    ...[...givens.keys()].map((input, place) => [input, advance(at.inputs, place)] as const),
    ...unknowns.map((input, place) => [input, advance(at.outputs, place)] as const),
  ]);
}

/** Writes a block's Jacobian, and returns its residuals. */
function linearise(
  code: Code,
  equations: OwnEquations,
  block: readonly number[],
  places: ReadonlyMap<Node, Pointer>,
  jacobian: Stack,
): Real[] {
  const [unknowns, residuals] = [pick(equations.unknowns, block), pick(equations.residuals, block)];
  const slopes = residuals.flatMap((residual, row) =>
    [...differentiate(equations.graph, residual, (input) => unknowns.includes(input))].map(
      ([input, node]) => ({
        node,
        place: jacobian.pointer(row, unknowns.indexOf(input)),
      }),
    ),
  );
  fill(code, jacobian, () => 0);
  const values = lower(code, [...residuals, ...slopes.map(({ node }) => node)], (input) =>
    load(places.get(input)!),
  );
  slopes.forEach(({ place }, at) => code.store(place, values[block.length + at]));
  return values.slice(0, block.length);
}

function solveBlock(
  code: Code,
  problem: RootProblem,
  equations: OwnEquations,
  block: readonly number[],
  at: Places,
): void {
  const places = placesOf(equations, at);
  const status = advance(at.outputs, problem.unknowns.length);
  const { root, isFound } = findRoot(code, {
    starts: [
      block.map((unknown) => load(advance(at.inputs, equations.givens.size + unknown))),
      pick(problem.spareGuess, block),
    ],
    wanted: code.real(load(status)),
    linearise(point, residuals, jacobian) {
      block.forEach((unknown, place) => code.store(advance(at.outputs, unknown), load(point.at(place))));
      linearise(code, equations, block, places, jacobian).forEach((value, row) =>
        code.store(residuals.at(row), value),
      );
    },
  });
  block.forEach((unknown, place) => code.store(advance(at.outputs, unknown), load(root.at(place))));
  code.store(status, all(load(status), isFound));
}

/** With J′ λ = −x̄, the adjoints of the givens are those of λ · residuals. The guess has none. */
function reverseRoot(code: Code, equations: OwnEquations, at: ReversePlaces): void {
  const { graph, residuals, givens } = equations;
  const size = residuals.length;
  const places = placesOf(equations, at);
  const [jacobian, multipliers] = [size, 1].map((columns) => newStack(code, 1, size, columns));
  linearise(code, equations, indices(size), places, jacobian);
  fill(code, multipliers, (index) => subtract(0, load(advance(at.outputAdjoints, index))));
  solveInPlace(code, transpose(jacobian), multipliers);

  const seeds = residuals.map((residual, row) => {
    const weight = graph.input();
    places.set(weight, multipliers.at(row));
    return [residual, weight] as const;
  });
  const adjoints = backward(graph, seeds, (input) => givens.has(input));
  const order = [...givens.keys()];
  const values = lower(code, [...adjoints.values()], (input) => load(places.get(input)!));
  [...adjoints.keys()].forEach((input, which) =>
    code.store(advance(at.inputAdjoints, order.indexOf(input)), values[which]),
  );
}
