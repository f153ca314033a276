import { differentiate, type Node, compileEvaluation } from '../../../../numerics/graph/index.js';
import { indices } from '../../../../numerics/linear-algebra.js';
import type { Equation, ModFile } from '../mod-file.js';
import { findBlocks, incidenceOf } from '../blocks.js';
import { Dense } from '../../../../numerics/dense.js';
import type { Entry } from '../first-order-form.js';
import type { Equations } from './newton.js';

/** Some of the static equations, to be solved for as many variables while the others stay as they are. */
export interface Subsystem {
  readonly variables: readonly number[];
  readonly equations: readonly Equation[];
  readonly bind: (values: Float64Array) => Equations;
}

/** The model with each variable equal at all dates. */
export class StaticModel {
  /** [variable or shock]: its inputs in the graph, one for each date at which it appears. */
  private readonly inputs: Record<'variable' | 'shock', Node[][]>;

  constructor(private readonly modFile: ModFile) {
    this.inputs = { variable: modFile.variables.map(() => []), shock: modFile.shocks.map(() => []) };
    for (const [input, { kind, index }] of modFile.occurrences) this.inputs[kind][index].push(input);
  }

  /** Gives a variable or shock this value at every date. */
  hold(values: Float64Array, kind: 'variable' | 'shock', index: number, value: number): void {
    for (const input of this.inputs[kind][index]) values[input.id] = value;
  }

  /** The whole system, and the same split into the smallest blocks that can be solved one after another. */
  subsystems(): { whole: Subsystem; blocks: Subsystem[] } {
    const { graph, staticEquations, occurrences } = this.modFile;
    const isVariable = (input: Node): boolean => occurrences.get(input)?.kind === 'variable';
    const entries = staticEquations.map(({ residual }, equation) =>
      [...differentiate(graph, residual, isVariable)].map(([input, node]) => {
        return { equation, variable: occurrences.get(input)!.index, node };
      }),
    );
    const all = indices(staticEquations.length);
    const found = findBlocks(incidenceOf(all.length, entries.flat()));
    const blockOf = (group: readonly number[], equationOf: readonly number[]): Subsystem =>
      this.subsystem(
        group,
        group.map((variable) => equationOf[variable]),
        entries,
      );
    return {
      whole: this.subsystem(all, all, entries),
      blocks: 'groups' in found ? found.groups.map((group) => blockOf(group, found.equationOf)) : [],
    };
  }

  private subsystem(
    variables: readonly number[],
    rows: readonly number[],
    entries: readonly Entry[][],
  ): Subsystem {
    const { staticEquations } = this.modFile;
    const equations = rows.map((row) => staticEquations[row]);
    const columnOf = new Map(variables.map((variable, column) => [variable, column]));
    const slopes = rows.map((row) => entries[row].filter(({ variable }) => columnOf.has(variable)));
    const computeResiduals = compileEvaluation(equations.map(({ residual }) => residual));
    const computeSlopes = compileEvaluation(slopes.flat().map(({ node }) => node));

    const bind = (values: Float64Array): Equations => {
      const moveTo = (point: Float64Array): void =>
        variables.forEach((variable, column) => this.hold(values, 'variable', variable, point[column]));
      return {
        residuals(point) {
          moveTo(point);
          computeResiduals(values);
          return point.map((_, row) => values[equations[row].residual.id]);
        },
        jacobian(point) {
          moveTo(point);
          computeSlopes(values);
          const jacobian = new Dense(point.length, point.length);
          slopes.forEach((slope, row) => {
            for (const { variable, node } of slope)
              jacobian.add(row, columnOf.get(variable)!, values[node.id]);
          });
          return jacobian;
        },
      };
    };
    return { variables, equations, bind };
  }
}
