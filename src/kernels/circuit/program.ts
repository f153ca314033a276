// Writes a circuit's two programs. `forward(effort, periods)` goes from the parameters to the outputs, and
// `reverse(effort, periods)` from the outputs' adjoints to the parameters', with the values that `forward` has left.
import { maximum } from '../../numerics/linear-algebra.js';
import { lazy } from '../../runtime/lazy.js';
import { Code, type Program, type Routine } from '../codegen/builder.js';
import { plus, table, type Int } from '../codegen/integers.js';
import { less, load, select, type Memory } from '../codegen/reals.js';
import type { Circuit, Fault, Work } from './circuit.js';
import { computeFormulas, REGRESSORS, reverseFormulas, targetsIn, type Target } from './formulas.js';
import {
  FIRST_PARAMETER,
  layOut,
  multiplicationsOf,
  PASSED,
  STATUS_SLOT,
  type CircuitLayout,
  type Output,
} from './layout.js';
import {
  addUpSums,
  adjointAt,
  ADJOINTS,
  forEachCopy,
  increase,
  reverseSums,
  reverseSystem,
  solveSystem,
  valueAt,
  VALUES,
} from './listed.js';
import { writeLists, type Lists } from './lists.js';
import type { ReversePlaces } from './procedure.js';

/** What it takes to run a circuit's programs. It is plain data, so that it can cross to a worker thread. */
export interface CircuitPlan {
  readonly parameters: number;
  readonly regressors: number;
  readonly table: Int32Array;
  /** The reals that a lane needs for its values, and for their adjoints. */
  readonly values: number;
  readonly adjoints: number;
  readonly faults: readonly Fault[];
  readonly efforts: number;
  readonly multiplications: number;
}

export interface CircuitPrograms {
  readonly plan: CircuitPlan;
  readonly forward: () => Program;
  readonly reverse: () => Program;
}

/** Names the memory that holds the adjoints of an output memory. */
export const adjointsOf = (memory: string): string => `${memory}Gradient`;

const lanesNamed = (name: string): Memory => ({ kind: 'lanes', name });

/** Writes the calls of one entry. */
class Calls {
  private readonly routines = new Map<string, Routine>();

  constructor(
    private readonly code: Code,
    private readonly layout: CircuitLayout,
    private readonly effort: Int,
  ) {}

  /** Calls a routine with one whole number, for so many items. Its name stands for its code. */
  call(
    name: string,
    write: (code: Code, input: Int, item: Int) => void,
    input: Int = 0,
    count: Int = 1,
  ): void {
    if (count === 0) return;
    const routine =
      this.routines.get(name) ??
      Code.routine('float64', name, 2, (code, [own, item]) => write(code, own, item));
    this.routines.set(name, routine);
    this.code.parallel(count, routine, [input]);
  }

  forEachList(
    name: string,
    write: (code: Code, list: Int) => void,
    { at, count }: Lists['phases'][number]['sums'],
  ): void {
    this.call(name, (code, first, item) => write(code, code.integer(table(plus(first, item)))), at, count);
  }

  placesOf(work: Work & { kind: 'call' }): ReversePlaces {
    const { slotOf, inputsOf, workOf } = this.layout;
    const [inputs, outputs] = [inputsOf(work), slotOf(work.results[0])];
    return {
      inputs: valueAt(inputs),
      outputs: valueAt(outputs),
      work: valueAt(workOf(work)),
      inputAdjoints: adjointAt(inputs),
      outputAdjoints: adjointAt(outputs),
      effort: this.effort,
      alive: select(less(load(valueAt(STATUS_SLOT)), PASSED), 0, 1),
      routine: (name, write) => (count) =>
        this.call(`${work.procedure.name}${outputs}_${name}`, (code, _, item) => write(code, item), 0, count),
    };
  }
}

/** WebAssembly allows a routine 50,000 variables, and a formula with a logarithm takes dozens. */
const MOST_FORMULAS_IN_A_ROUTINE = 500;

function inRoutines<Formula>(formulas: readonly Formula[]): Formula[][] {
  const size = MOST_FORMULAS_IN_A_ROUTINE;
  return Array.from({ length: Math.ceil(formulas.length / size) }, (_, part) =>
    formulas.slice(part * size, (part + 1) * size),
  );
}

function writeForward(
  code: Code,
  layout: CircuitLayout,
  lists: Lists,
  [effort, periods]: readonly Int[],
): void {
  const calls = new Calls(code, layout, effort);
  const { circuit, outputs, slotOf } = layout;
  code.store(valueAt(STATUS_SLOT), PASSED);
  circuit.firstRow.forEach((node, index) =>
    code.store(valueAt(slotOf(node)), load({ memory: REGRESSORS, index })),
  );
  const copyInto = (memory: Memory, list: number): void =>
    calls.call(
      `fill_${memory.name}`,
      (inner, own) =>
        forEachCopy(inner, own, (slot, index) => inner.store({ memory, index }, load(valueAt(slot)))),
      list,
    );

  layout.phases.forEach(({ works, formulas, requirements }, depth) => {
    calls.forEachList('addUpSums', addUpSums, lists.phases[depth].sums);
    calls.forEachList('solveSystem', solveSystem, lists.phases[depth].solves);
    for (const work of works) {
      if (work.kind !== 'call') continue;
      copyInto(VALUES, lists.inputs.get(work)!);
      work.procedure.forward(code, calls.placesOf(work));
    }
    const targets = formulas.map((node): Target => [node, valueAt(slotOf(node))]);
    const [ownTargets, ownRequirements] = [inRoutines(targets), inRoutines(requirements)];
    for (let part = 0; part < Math.max(ownTargets.length, ownRequirements.length); part++) {
      calls.call(`formulas${depth}_${part}`, (inner) =>
        computeFormulas(inner, layout, ownTargets[part] ?? [], ownRequirements[part] ?? []),
      );
    }
  });
  lists.outputs.forEach((list, name) => copyInto(lanesNamed(name), list));
  if (circuit.laterRow.length === 0) return;
  const inPeriod = (inner: Code, period: Int): void =>
    computeFormulas(inner, layout, targetsIn(outputs, period, lanesNamed), layout.periodRequirements, period);
  calls.call(
    'laterPeriods',
    (inner, end) => inner.loop(1, end, (period) => inPeriod(inner, period)),
    periods,
  );
}

function writeReverse(
  code: Code,
  layout: CircuitLayout,
  lists: Lists,
  [effort, periods]: readonly Int[],
): void {
  const calls = new Calls(code, layout, effort);
  const { circuit, outputs, slotOf, differentiated } = layout;
  const adjointMemory = (name: string): Memory => lanesNamed(adjointsOf(name));
  const gatherFrom = (memory: Memory, list: number): void =>
    calls.call(
      `gather_${memory.name}`,
      (inner, own) =>
        forEachCopy(inner, own, (slot, index) => increase(inner, adjointAt(slot), load({ memory, index }))),
      list,
    );
  code.loop(FIRST_PARAMETER, layout.adjoints, (slot) => code.store(adjointAt(slot), 0));

  const inPeriod = (inner: Code, period: Int): void =>
    reverseFormulas(inner, layout, targetsIn(outputs, period, adjointMemory), period);
  if (circuit.laterRow.length > 0)
    calls.call(
      'laterPeriods',
      (inner, end) => inner.loop(1, end, (period) => inPeriod(inner, period)),
      periods,
    );
  lists.outputs.forEach((list, name) => gatherFrom(adjointMemory(name), list));

  for (const [depth, { works, formulas }] of [...layout.phases.entries()].reverse()) {
    const targets = formulas
      .filter((node) => differentiated.has(node) && node.operation !== 'constant')
      .map((node): Target => [node, adjointAt(slotOf(node))]);
    inRoutines(targets).forEach((own, part) =>
      calls.call(`formulas${depth}_${part}`, (inner) => reverseFormulas(inner, layout, own)),
    );
    for (const work of works) {
      if (work.kind !== 'call' || !work.results.some((node) => differentiated.has(node))) continue;
      work.procedure.reverse(code, calls.placesOf(work));
      gatherFrom(ADJOINTS, lists.inputs.get(work)!);
    }
    calls.forEachList('reverseSystem', reverseSystem, lists.phases[depth].solves);
    calls.forEachList('reverseSums', reverseSums, lists.phases[depth].sums);
  }
}

/** Work that neither an output nor a requirement needs is left out. */
export function circuitPrograms(circuit: Circuit, outputs: readonly Output[]): CircuitPrograms {
  const layout = layOut(circuit, outputs);
  const lists = writeLists(layout);
  const written = [...lists.outputs.keys()];
  const program = (name: string, write: typeof writeForward, others: readonly string[]): Program => ({
    precision: 'float64',
    memories: [VALUES, REGRESSORS, ...others.map(lanesNamed)],
    entries: [Code.routine('float64', name, 2, (code, inputs) => write(code, layout, lists, inputs))],
  });
  const efforts = [...lists.inputs.keys()].map(
    (work) => (work.kind === 'call' && work.procedure.efforts) || 1,
  );
  return {
    plan: {
      parameters: circuit.parameters.length,
      regressors: circuit.laterRow.length,
      table: lists.table,
      values: layout.values,
      adjoints: layout.adjoints,
      faults: circuit.faults,
      efforts: maximum([1, ...efforts]),
      multiplications: multiplicationsOf(layout),
    },
    forward: lazy(() => program('forward', writeForward, written)),
    reverse: lazy(() => program('reverse', writeReverse, [ADJOINTS.name, ...written.map(adjointsOf)])),
  };
}
