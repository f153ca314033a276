// Copies a model's expressions into a circuit, with one regime's parameters and one point standing in their inputs.
// Regimes share every node that their parameters leave alike, and that is how later steps know them to be alike.
import type { Circuit } from '../../../kernels/circuit/circuit.js';
import type { Entry, FirstOrderForm } from '../../../models/families/dsge/first-order-form.js';
import type { Formula, ModFile } from '../../../models/families/dsge/mod-file.js';
import { parameterNodes } from '../../../models/families/dsge/parameters.js';
import { LEAST_LEVEL } from '../../../models/log-variables.js';
import { ZERO, type Node } from '../../../numerics/graph/index.js';
import { INVALID } from '../scope.js';
import { requireAll } from './requirements.js';

export type ParameterNodes = ReadonlyMap<string, Node>;

/** This maps each input of the model's own graph to the circuit's node that stands for it. */
export type Standing = ReadonlyMap<Node, Node>;

export const PARTS = ['lead', 'current', 'lag', 'shock'] as const;

/** These are the values of the first-order form's entries. */
export type Slopes = Readonly<Record<(typeof PARTS)[number], readonly Node[]>>;

export class Equations {
  constructor(
    readonly circuit: Circuit,
    readonly modFile: ModFile,
    readonly form: FirstOrderForm,
  ) {}

  copy(standing: Standing, roots: readonly Node[]): Node[] {
    const { graph } = this.circuit;
    return graph.substituteAll(roots, (input) => standing.get(input) ?? graph.constant(NaN));
  }

  /** The parameters that are left out follow the file's assignments. */
  completed(parameters: ParameterNodes): ParameterNodes {
    return parameterNodes(this.modFile, this.circuit.graph, parameters);
  }

  /** Gives the values of some of the file's formulas, which read the parameters alone. */
  formulas(parameters: ParameterNodes, formulas: readonly Formula[]): Node[] {
    return this.copy(
      this.withParameters(parameters),
      formulas.map(({ node }) => node),
    );
  }

  /** Each variable has its value in `point` at all dates, and the steady-state block has set its parameters. */
  standAt(parameters: ParameterNodes, point: readonly Node[]): Standing {
    const { initialValues, steadyStateModel, occurrences, datedParameters } = this.modFile;
    const calibrated = steadyStateModel?.calibrated ?? [];
    const set = this.formulas(parameters, calibrated).map((node, at) => [calibrated[at].name, node] as const);
    const values = { variable: point, shock: this.formulas(parameters, initialValues.shock) };
    const standing = this.withParameters(new Map([...parameters, ...set]));
    for (const [input, { kind, index }] of occurrences) standing.set(input, values[kind][index]);
    for (const { change } of datedParameters) standing.set(change, ZERO);
    return standing;
  }

  /** The parameters that have a lead take their values from `next`. */
  followedBy(now: Standing, next: Standing): Standing {
    const changes = this.modFile.datedParameters.map(({ input, change }) => {
      const [present, later] = [now.get(input)!, next.get(input)!];
      return [change, later === present ? ZERO : this.circuit.graph.subtract(later, present)] as const;
    });
    return changes.every(([, node]) => node === ZERO) ? now : new Map([...now, ...changes]);
  }

  /** [equation of the form] */
  residuals(standing: Standing): Node[] {
    const written = this.copy(
      standing,
      this.modFile.equations.map(({ residual }) => residual),
    );
    return this.form.variables.map((_, equation) => written.at(equation) ?? ZERO);
  }

  slopes(standing: Standing): Slopes {
    const nodesOf = (entries: readonly Entry[]): Node[] => entries.map(({ node }) => node);
    const all = this.copy(
      standing,
      PARTS.flatMap((part) => nodesOf(this.form[part])),
    );
    this.circuit.requireFinite(all, INVALID);
    const [lead, current, lag, shock] = PARTS.map((part) => all.splice(0, this.form[part].length));
    return { lead, current, lag, shock };
  }

  /** [variable of the form]: the point, in the units that each variable is solved in. */
  steadyState(parameters: ParameterNodes, point: readonly Node[]): Node[] {
    const { circuit, form } = this;
    const { graph } = circuit;
    const values = { variable: point, shock: this.formulas(parameters, this.modFile.initialValues.shock) };
    const levels = form.variables.map(({ source }) => values[source.kind][source.index]);
    const logged = levels.filter((_, at) => form.variables[at].isLog);
    requireAll(
      circuit,
      logged.map((level) => graph.binary('>', level, graph.constant(LEAST_LEVEL))),
      INVALID,
    );
    return levels.map((level, at) => (form.variables[at].isLog ? graph.unary('log', level) : level));
  }

  private withParameters(parameters: ParameterNodes): Map<Node, Node> {
    const given = this.modFile.calibration.filter(({ name }) => parameters.has(name));
    return new Map(given.map(({ name, input }) => [input, parameters.get(name)!]));
  }
}
