import { describePlace, InputError } from '../../../runtime/errors.js';
import { quote, unknownName } from '../../../runtime/names.js';
import { type Expression, type NameExpression, namesIn } from '../../expressions/expression.js';
import { type Graph, type Node, ZERO } from '../../expressions/graph.js';
import { describeLimit, LIMITS } from '../dsge/limits.js';
import { lower } from './lower.js';
import type { Formula, Parameter } from '../dsge/mod-file.js';
import type { Notes } from './syntax/notes.js';
import type { Block, Item } from './syntax/outline.js';
import type { Assignment, Statement } from './syntax/statements.js';
import { SteadyReadings } from './steady-readings.js';
import type { Declared, Symbols } from './syntax/symbols.js';

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['inf', Infinity],
  ['Inf', Infinity],
]);

/** The values that names have at one point of the file, outside the model block: like MATLAB's workspace. */
export class Workspace {
  readonly steadyReadings: SteadyReadings;
  private readonly parameters = new Map<string, Omit<Parameter, 'uses'>>();
  /** A statement stands for a value that only MATLAB could compute. */
  private readonly values = new Map<string, Node | Statement>();
  /** The MATLAB variables whose values are known. */
  private readonly matlabVariables = new Set<string>();
  private readonly initial = new Map<string, Formula>();
  private readonly lastAssignments = new Map<string, Statement>();
  private readonly setBySteadyStateModel = new Set<string>();
  /** The names that have been given a value since the latest `steady`, if there has been one. */
  private setSinceSteady?: Set<string>;

  constructor(
    readonly graph: Graph,
    readonly symbols: Symbols,
    private readonly notes: Notes,
    items: readonly Item[],
  ) {
    this.steadyReadings = new SteadyReadings(graph);
    for (const { name, place } of symbols.ofKind.parameter) {
      this.parameters.set(name, { name, place, input: graph.input() });
    }
    for (const item of items) {
      if (item.kind === 'assignment') this.lastAssignments.set(item.target.name, item.statement);
      if (item.kind === 'block' && item.keyword === 'steady_state_model') {
        for (const { text } of item.body) this.setBySteadyStateModel.add(text.split(/[\s=]/, 1)[0]);
      }
    }
  }

  /** In the order of their last assignments. */
  calibration(): Parameter[] {
    const parameters = [...this.parameters.values()];
    const names = new Map(parameters.map(({ input, name }) => [input, name]));
    let steps = 0;
    return parameters.map((parameter) => {
      const ancestors = this.graph.ancestors([parameter.definition ?? ZERO]);
      steps += ancestors.length;
      if (steps > LIMITS.calibrationSteps) {
        const reason = `the parameters take more than ${describeLimit('calibrationSteps')} steps to compute, each on its own`;
        throw new InputError(`${reason}, which is the limit.`, parameter.place);
      }
      return { ...parameter, uses: ancestors.flatMap((node) => names.get(node) ?? []) };
    });
  }

  /** Where a parameter's final value is read. */
  inputOf(name: string): Node {
    return this.parameters.get(name)!.input;
  }

  initialValueOf({ name, place }: Declared): Formula {
    return this.initial.get(name) ?? { name, place, node: ZERO };
  }

  /** A parameter's last assignment is the one that a model file can override; earlier ones are mere steps. */
  assign({ target: { name }, value }: Assignment, statement: Statement): void {
    const kind = this.symbols.get(name)?.kind;
    if (!kind) return this.assignUndeclared(name, value, statement);
    if (kind !== 'parameter') {
      throw statement.error(
        `${quote(name)} is a ${kind}, so its value belongs in initval or steady_state_model.`,
      );
    }
    const definition = this.lower(value, statement);
    this.setSinceSteady?.add(name);
    if (this.lastAssignments.get(name) !== statement) return void this.values.set(name, definition);

    const input = this.inputOf(name);
    this.parameters.delete(name);
    this.parameters.set(name, { name, input, definition, place: statement.placeAt() });
    this.values.set(name, input);
  }

  /** From here on, Dynare reads variables, and the parameters that steady_state_model sets, at the steady state. */
  passSteady(): void {
    this.setSinceSteady = new Set();
  }

  forget(names: readonly string[], statement: Statement): void {
    for (const name of names) this.values.set(name, statement);
  }

  /** Parameters keep their values, which Dynare holds apart. */
  forgetMatlabVariables(statement: Statement): void {
    this.forget([...this.matlabVariables], statement);
    this.matlabVariables.clear();
  }

  readInitialValues({ body }: Block): void {
    for (const statement of body) {
      const { target, value } = statement.parse('Assignment');
      const { name } = target;
      const kind = this.symbols.get(name)?.kind;
      if (kind === 'parameter')
        throw statement.error(`${quote(name)} is a parameter: assign it outside initval.`);
      if (!kind) throw statement.error(unknownName('variable', name, this.symbols.names('variable')));
      // A variable's value only starts a search, so earlier starting values can stand in for the steady state.
      const isRough = kind === 'variable' && namesIn(value).some((read) => this.isSteady(read));
      const node = this.lower(value, statement, (read) =>
        isRough && this.symbols.get(read)?.kind === 'variable'
          ? this.initialValueOf(this.symbols.get(read)!).node
          : undefined,
      );
      this.initial.set(name, { name, node, place: statement.placeAt() });
      if (isRough) this.setSinceSteady?.delete(name);
      else this.setSinceSteady?.add(name);
    }
  }

  /** The sizes of shocks are computed after the steady state, so they can read what steady_state_model sets. */
  lowerMoment(expression: Expression, statement: Statement): Node {
    return this.lower(expression, statement, (name) =>
      this.isSteady(name) && this.parameters.has(name) ? this.inputOf(name) : undefined,
    );
  }

  private lower(
    expression: Expression,
    statement: Statement,
    standIn?: (name: string) => Node | undefined,
  ): Node {
    const name = (reference: NameExpression): Node =>
      standIn?.(reference.name) ?? this.valueOf(reference, statement);
    return lower(expression, this.graph, { name }, statement);
  }

  /** Whether the name holds what `steady` gave it. */
  private isSteady(name: string): boolean {
    if (!this.setSinceSteady || this.setSinceSteady.has(name)) return false;
    const kind = this.symbols.get(name)?.kind;
    return kind === 'variable' || (kind === 'parameter' && this.setBySteadyStateModel.has(name));
  }

  private assignUndeclared(name: string, value: Expression, statement: Statement): void {
    try {
      this.values.set(name, this.lower(value, statement));
      this.matlabVariables.add(name);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.forget([name], statement);
      this.notes.skipMatlab(statement.placeAt());
    }
  }

  private valueOf({ name, offset }: NameExpression, statement: Statement): Node {
    if (this.isSteady(name)) return this.steadyReadings.add(name, statement.placeAt(offset));
    const declared = this.symbols.get(name);
    if (declared && declared.kind !== 'parameter') return this.initialValueOf(declared).node;
    const value = this.values.get(name);
    if (typeof value === 'number') return value;
    if (value) {
      const reason = `${quote(name)} may get its value from MATLAB code at ${describePlace(value.placeAt())}, which is not run.`;
      throw statement.error(`${reason} Give it a number or a formula.`, offset);
    }
    if (declared) return this.inputOf(name);
    if (CONSTANTS.has(name)) return this.graph.constant(CONSTANTS.get(name)!);
    throw statement.error(
      unknownName('name', name, [...this.symbols.names(), ...this.values.keys()]),
      offset,
    );
  }
}
