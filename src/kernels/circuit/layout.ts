// Puts the work that a circuit's outputs need in order, and gives each value that must be stored a slot.
import type { Node } from '../../numerics/graph/index.js';
import { sum, tabulate } from '../../numerics/linear-algebra.js';
import { IN_EACH_PERIOD, OversizedCircuit, type Circuit, type Work } from './circuit.js';

/** Values that go side by side into another program's memory. */
export interface Output {
  readonly memory: string;
  readonly start: number;
  readonly nodes: readonly Node[];
  /** With this they are written for each period after the first, so many reals further on each time. */
  readonly stride?: number;
}

/** The work of one depth, and then the formulas that read its results. */
export interface Phase {
  readonly works: Work[];
  readonly formulas: Node[];
  readonly requirements: Node[];
}

export interface CircuitLayout {
  readonly circuit: Circuit;
  readonly outputs: readonly Output[];
  readonly phases: readonly Phase[];
  /** The requirements that must hold in each period after the first. */
  readonly periodRequirements: readonly Node[];
  /** The nodes that an output depends on. The others need no adjoint. */
  readonly differentiated: ReadonlySet<Node>;
  slotOf(node: Node): number;
  /** The first slot of the copy of a procedure's inputs. */
  inputsOf(work: Work): number;
  /** The first slot of a procedure's or a solution's own memory. */
  workOf(work: Work): number;
  /** The slots that have adjoints come first. */
  readonly adjoints: number;
  readonly values: number;
}

/** The first slot holds the index of the draw's fault. The parameters follow, and then the first period's regressors. */
export const STATUS_SLOT = 0;
export const FIRST_PARAMETER = 1;
/** This is the status of a draw that has no fault. */
export const PASSED = 2 ** 30;

/** Formulas become code, and WebAssembly limits the variables of a routine. */
const MOST_FORMULAS = 100_000;

/** Finds all that the roots are computed from, and which of that must be stored. */
function explore(circuit: Circuit, roots: readonly Node[]): Record<'reached' | 'stored', Set<Node>> {
  const varies = (node: Node): boolean => circuit.depthOf(node) === IN_EACH_PERIOD;
  const reached = new Set(roots);
  const stored = new Set(roots.filter((node) => !varies(node)));
  const works = new Set<Work>();
  for (const node of reached) {
    const work = circuit.definitions.get(node);
    if (work && !works.has(work)) {
      works.add(work);
      for (const operand of work.operands) {
        stored.add(operand);
        reached.add(operand);
      }
    }
    if (!('left' in node)) continue;
    for (const operand of [node.left, node.right]) {
      reached.add(operand);
      // What is the same in every period is computed once.
      if (varies(node) && !varies(operand)) stored.add(operand);
    }
  }
  return { reached, stored };
}

const ownMemory = (work: Work): number =>
  work.kind === 'call' ? work.procedure.work : work.kind === 'solve' ? work.size ** 2 : 0;

export function layOut(circuit: Circuit, outputs: readonly Output[]): CircuitLayout {
  const written = outputs.flatMap(({ nodes }) => nodes);
  const required = [...circuit.requirements.keys()];
  const { reached, stored } = explore(circuit, [...written, ...required]);
  if ([...reached].filter((node) => 'left' in node).length > MOST_FORMULAS) throw new OversizedCircuit();
  const works = [...new Set([...reached].flatMap((node) => circuit.definitions.get(node) ?? []))];

  const deepest = works.reduce((most, { results }) => Math.max(most, circuit.depthOf(results[0])), 0);
  const phases = tabulate(deepest + 1, (): Phase => ({ works: [], formulas: [], requirements: [] }));
  const phaseOf = (node: Node): Phase | undefined => phases[circuit.depthOf(node)];
  // Sums of one length run together, which lets the processor foresee the end of each.
  const rank = ({ kind, operands }: Work): number => (kind === 'sum' ? operands.length : 2 ** 30);
  works.sort((first, second) => rank(first) - rank(second) || first.results[0].id - second.results[0].id);
  for (const work of works) phaseOf(work.results[0])!.works.push(work);
  for (const node of stored) if (node.operation !== 'input') phaseOf(node)!.formulas.push(node);
  for (const node of required) phaseOf(node)?.requirements.push(node);

  const inOrder = [
    ...circuit.parameters,
    ...circuit.firstRow,
    ...phases.flatMap((phase) => [...phase.works.flatMap(({ results }) => results), ...phase.formulas]),
  ];
  const slots = new Map(inOrder.map((node, at) => [node, FIRST_PARAMETER + at]));
  let next = FIRST_PARAMETER + inOrder.length;
  const reserve = (sizeOf: (work: Work) => number): Map<Work, number> =>
    new Map(
      works.filter(({ kind }) => kind !== 'sum').map((work) => [work, (next += sizeOf(work)) - sizeOf(work)]),
    );
  const inputs = reserve(({ kind, operands }) => (kind === 'call' ? operands.length : 0));
  const adjoints = next;
  const own = reserve(ownMemory);
  return {
    circuit,
    outputs,
    phases,
    periodRequirements: required.filter((node) => !phaseOf(node)),
    differentiated: explore(circuit, written).reached,
    slotOf: (node) => slots.get(node)!,
    inputsOf: (work) => inputs.get(work)!,
    workOf: (work) => own.get(work)!,
    adjoints,
    values: next,
  };
}

/** Gives a rough count for one draw. */
export function multiplicationsOf({ phases }: CircuitLayout): number {
  const ofWork = (work: Work): number => {
    if (work.kind === 'call') return work.procedure.multiplications ?? 100 * work.procedure.work;
    return work.operands.length + (work.kind === 'solve' ? work.size ** 3 / 3 : 0);
  };
  return sum(phases.map(({ works, formulas }) => 10 * formulas.length + sum(works.map(ofWork))));
}
