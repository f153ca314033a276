// Writes the formulas of a model that depends on its states. Whatever uses a state is written out, parameters
// included. Whatever does not is a *coefficient*, which gets its value when the model is solved.
import { Graph, listNodes, ZERO, type Listing, type Node } from '../../numerics/graph/index.js';
import { indices, maximum, tabulate } from '../../numerics/linear-algebra.js';
import { statesReadBy } from '../../system/formulas.js';
import { chainRegimes, type RegimeMatrices, type StateFormulas } from '../../system/system.js';
import { toNode } from '../expressions/index.js';
import type { Declarations, EquationKey, Specification } from '../file/specification.js';
import { isNonlinear, previous, REPLACED } from '../file/state-dependence.js';
import { isFormula, usesAny, type Entry, type Formula, type Table } from '../file/tables.js';
import type { RegimePlan } from './regime-plan.js';
import type { JointRegimes } from './switching.js';

interface Coefficient {
  readonly entry: Entry;
  /** The parameter whose new value, if it is given one, replaces the entry. */
  readonly parameter?: string;
}

export interface WrittenFormulas {
  readonly formulas: StateFormulas;
  /** [regime]: the coefficients as one row, given the new values of parameters. */
  coefficients(changed: ReadonlyMap<string, number>): Table[];
}

interface Subject {
  readonly specification: Specification;
  readonly declared: Declarations;
  readonly layout: JointRegimes;
  /** The parameters that have new values, and so no longer their formulas. */
  readonly replaced: readonly string[];
  readonly logVariables: readonly string[];
}

export const hasEndogenousTransition = ({ chains, plans }: JointRegimes): boolean =>
  chains.some(({ transition }) => usesAny(transition.formulas, plans[0].onStates));

/** One regime's formulas. Regimes of one structure come to number their coefficients alike. */
class RegimeWriter {
  readonly coefficients: Coefficient[] = [];
  private readonly graph = new Graph();
  private readonly inputs: Node[];
  private readonly known = new Map<string, Node>();

  constructor(
    private readonly subject: Subject,
    private readonly plan: RegimePlan,
  ) {
    const { declared, logVariables } = subject;
    this.inputs = declared.states.map(() => this.graph.input());
    declared.states.forEach((name, at) => {
      const level = logVariables.includes(name) ? this.graph.unary('exp', this.inputs[at]) : this.inputs[at];
      for (const own of [name, previous(name)]) if (plan.onStates.has(own)) this.known.set(own, level);
    });
  }

  /** Matrices that no formulas replace are written out as formulas too. */
  equations(key: EquationKey): Listing {
    const { graph, plan } = this;
    const { states, observables } = this.subject.declared;
    const [intercepts, slopes] = REPLACED[key].map((slot) => plan.matrices.get(slot)?.rows);
    const rows = (key === 'dynamics' ? states : observables).map((name, row) => {
      const written = plan.equations[key].get(name);
      if (written) return this.entry(written.entry);
      const terms = graph.dot(slopes?.[row].map((own) => this.entry(own)) ?? [], this.inputs);
      return graph.add(this.entry(intercepts?.[0][row] ?? 0), terms);
    });
    return listNodes(rows, this.inputs);
  }

  /** The row of a joint regime, which is the product of its chains' rows. */
  transition(from: number): Listing {
    const { chains } = this.subject.layout;
    const rows = chains.map(({ transition }, chain) =>
      transition.rows[chainRegimes(chains, chain)[from]].map((own) => this.entry(own)),
    );
    const joint = rows.reduce((before, row) =>
      before.flatMap((left) => row.map((own) => this.graph.multiply(left, own))),
    );
    return listNodes(joint, this.inputs);
  }

  private coefficient(coefficient: Coefficient): Node {
    this.coefficients.push(coefficient);
    return this.inputs[this.inputs.push(this.graph.input()) - 1];
  }

  private entry(entry: Entry): Node {
    if (entry === 0) return ZERO;
    return isFormula(entry) && usesAny([entry], this.plan.onStates)
      ? this.expand(entry)
      : this.coefficient({ entry });
  }

  /** In a regime's override, the parameter's own name stands for its value without that override. */
  private expand(formula: Formula, overridden?: { readonly name: string; readonly base: () => Node }): Node {
    return toNode(formula.expression, this.graph, (name, expression) => {
      if (name === overridden?.name) return overridden.base();
      if (!this.known.has(name)) {
        const entry = { text: name, expression, names: [name], site: formula.site };
        this.known.set(
          name,
          this.plan.onStates.has(name) ? this.parameter(name, entry) : this.coefficient({ entry }),
        );
      }
      return this.known.get(name)!;
    });
  }

  private parameter(name: string, itself: Formula): Node {
    const { base, override } = this.plan.steps.find((step) => step.name === name) ?? {};
    if (!base && !override)
      throw itself.site.error(
        `the equations compute "${name}" from a parameter that depends on a state, so it cannot be used here.`,
      );
    const ofBase = (): Node =>
      isFormula(base!.entry) && !this.subject.replaced.includes(name)
        ? this.expand(base!.entry)
        : this.coefficient({ entry: base!.entry, parameter: name });
    if (!override) return ofBase();
    const { entry } = override;
    return isFormula(entry) ? this.expand(entry, { name, base: ofBase }) : this.coefficient({ entry });
  }
}

export function writeFormulas(subject: Subject): WrittenFormulas {
  const { specification, declared, layout } = subject;
  const writers = layout.plans.map((plan) => new RegimeWriter(subject, plan));
  const formulas = {
    states: declared.states.length,
    ...(isNonlinear(specification) && {
      dynamics: writers.map((writer) => writer.equations('dynamics')),
      measurements: writers.map((writer) => writer.equations('measurements')),
      angles: specification.angles,
    }),
    ...(hasEndogenousTransition(layout) && {
      transition: indices(writers.length).map((from) => writers[from].transition(from)),
    }),
  };
  const count = maximum(writers.map(({ coefficients }) => coefficients.length));
  return {
    formulas,
    coefficients: (changed) =>
      writers.map(({ coefficients }) => {
        const row = tabulate(count, (at) => {
          const { entry = 0, parameter } = coefficients.at(at) ?? {};
          return (parameter === undefined ? undefined : changed.get(parameter)) ?? entry;
        });
        return { site: specification.site, rows: [row], formulas: row.filter(isFormula) };
      }),
  };
}

/** The states that a system must keep for its formulas: all up to the last that they read, so that none moves. */
export function statesRead(formulas: StateFormulas | undefined): number[] {
  if (!formulas || formulas.dynamics) return indices(formulas?.states ?? 0);
  return indices((statesReadBy(formulas.transition!, formulas.states).at(-1) ?? -1) + 1);
}

/** A regime's matrices with its coefficients. A nonlinear model's formulas hold all but the noise. */
export function withCoefficients<Value>(
  { specification }: { readonly specification: Specification },
  matrices: RegimeMatrices<Value>,
  row: readonly Value[],
): RegimeMatrices<Value | number> {
  if (!isNonlinear(specification)) return { ...matrices, coefficients: [row] };
  const { c_y, Z, c_alpha, T } = matrices;
  const blank = (values: readonly Value[]): number[] => values.map(() => 0);
  return {
    ...matrices,
    c_y: blank(c_y),
    Z: Z.map(blank),
    c_alpha: blank(c_alpha),
    T: T.map(blank),
    coefficients: [row],
  };
}
