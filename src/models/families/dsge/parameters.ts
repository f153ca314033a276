import {
  type Node,
  compileEvaluation,
  type ComputeNodes,
  type Graph,
} from '../../../numerics/graph/index.js';
import { InputError, SolutionError } from '../../../runtime/errors.js';
import { quote } from '../../../runtime/names.js';
import type { ModFile, Parameter } from './mod-file.js';

/** Moves parameter values between the caller's maps and the array of the nodes' values. */
export class Parameters {
  private readonly steps: readonly { parameter: Parameter; compute?: ComputeNodes; isCalibrated: boolean }[];
  private readonly needed: readonly Parameter[];

  /** `roots` are the nodes that a solution computes: only the parameters behind them need values. */
  constructor(
    private readonly modFile: ModFile,
    private readonly values: Float64Array,
    roots: readonly Node[],
  ) {
    const { calibration } = modFile;
    const calibrated = calibratedNames(modFile);
    this.steps = calibration.map((parameter) => ({
      parameter,
      compute: parameter.definition === undefined ? undefined : compileEvaluation([parameter.definition]),
      isCalibrated: calibrated.has(parameter.name),
    }));
    this.needed = neededParameters(modFile, roots);
  }

  /** Runs the file's assignments. A parameter with no finite value is left out: `load` complains if it matters. */
  evaluate(overrides: ReadonlyMap<string, number>): Map<string, number> {
    const { values } = this;
    for (const { parameter } of this.steps) values[parameter.input.id] = overrides.get(parameter.name) ?? NaN;
    const result = new Map<string, number>();
    for (const { parameter, compute, isCalibrated } of this.steps) {
      const { name, input, definition } = parameter;
      if (overrides.has(name)) {
        if (isCalibrated) throw this.overriddenInVain(name);
      } else if (compute) {
        compute(values);
        values[input.id] = values[definition!.id];
      }
      if (!isCalibrated && Number.isFinite(values[input.id])) result.set(name, values[input.id]);
    }
    return result;
  }

  load(parameters: ReadonlyMap<string, number>): void {
    for (const parameter of this.needed) {
      const value = parameters.get(parameter.name) ?? NaN;
      if (!Number.isFinite(value)) throw this.lackOfValue(parameter, parameters);
      this.values[parameter.input.id] = value;
    }
  }

  /** Follows the definitions back to the first one at fault. */
  private lackOfValue(lacking: Parameter, parameters: ReadonlyMap<string, number>): InputError {
    const { calibration } = this.modFile;
    let [parameter, position] = [lacking, calibration.indexOf(lacking)];
    for (let earlier = position - 1; earlier >= 0; earlier--) {
      const { name } = calibration[earlier];
      if (!parameters.has(name) && parameter.uses.includes(name))
        [parameter, position] = [calibration[earlier], earlier];
    }
    const { name, definition, uses, place } = parameter;
    if (definition === undefined)
      return new InputError(`the parameter ${quote(name)} is given no value.`, place);
    const early = calibration.slice(position).find((later) => uses.includes(later.name));
    if (early) return new InputError(`${quote(early.name)} is used here before it has a value.`, place);
    return new SolutionError('invalid-value', `the parameter ${quote(name)} is not a finite number.`, place);
  }

  private overriddenInVain(name: string): InputError {
    const { place } = this.modFile.steadyStateModel!.calibrated.find((formula) => formula.name === name)!;
    return new InputError(
      `steady_state_model sets ${quote(name)}, so a value given for it would be lost.`,
      place,
    );
  }
}

/** The parameters that must be given a value before these nodes can be computed. */
export function neededParameters(modFile: ModFile, roots: readonly Node[]): Parameter[] {
  const [used, calibrated] = [new Set(modFile.graph.ancestors(roots)), calibratedNames(modFile)];
  return modFile.calibration.filter(({ name, input }) => used.has(input) && !calibrated.has(name));
}

/** Writes the file's assignments into another graph, as `Parameters.evaluate` runs them on numbers. */
export function parameterNodes(
  modFile: ModFile,
  graph: Graph,
  overrides: ReadonlyMap<string, Node>,
): Map<string, Node> {
  const { calibration } = modFile;
  const nodes = new Map(calibration.map(({ name, input }) => [input, overrides.get(name)]));
  const nodeOf = (input: Node): Node => nodes.get(input) ?? graph.constant(NaN);
  for (const { name, input, definition } of calibration) {
    if (definition && !overrides.has(name)) nodes.set(input, graph.substitute(definition, nodeOf));
  }
  const calibrated = calibratedNames(modFile);
  return new Map(
    calibration.filter(({ name }) => !calibrated.has(name)).map(({ name, input }) => [name, nodeOf(input)]),
  );
}

/** The parameters that steady_state_model sets without reading them first. */
function calibratedNames({ graph, calibration, steadyStateModel }: ModFile): Set<string> {
  if (!steadyStateModel) return new Set();
  const read = new Set(graph.ancestors(steadyStateModel.assignments.map(({ node }) => node)));
  const set = new Set(steadyStateModel.calibrated.map(({ name }) => name));
  return new Set(
    calibration.filter(({ name, input }) => set.has(name) && !read.has(input)).map(({ name }) => name),
  );
}
