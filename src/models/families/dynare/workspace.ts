import {
  type Graph,
  type Node,
  ZERO,
  compileEvaluation,
  createValues,
} from '../../../numerics/graph/index.js';
import { describePlace, InputError, type Place } from '../../../runtime/errors.js';
import { quote, unknownName } from '../../../runtime/names.js';
import {
  type CallExpression,
  type Expression,
  type NameExpression,
  namesIn,
} from '../../expressions/expression.js';
import type { NamedArrays } from '../../../runtime/files/mat-file.js';
import { describeLimit, LIMITS } from '../dsge/limits.js';
import { lower } from './lower.js';
import type { Formula, Parameter } from '../dsge/mod-file.js';
import type { Notes } from './syntax/notes.js';
import { type MatlabValue, MatlabVariables, positionIn } from './matlab-variables.js';
import type { AssignmentItem, Block, Item } from './syntax/items.js';
import { IMPORT_CURE } from './syntax/keywords.js';
import { Statement, type Word } from './syntax/statements.js';
import { SteadyReadings } from './steady-readings.js';
import type { Declared, Symbols } from './syntax/symbols.js';

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['inf', Infinity],
  ['Inf', Infinity],
  ['nan', NaN],
  ['NaN', NaN],
]);

const isConstant = (name: string, value: MatlabValue | undefined): boolean =>
  CONSTANTS.has(name) && (value === undefined || value instanceof Statement);

/** The values that names have at one point of the file, outside the model block: like MATLAB's workspace. */
export class Workspace {
  readonly steadyReadings: SteadyReadings;
  private readonly parameters = new Map<string, Omit<Parameter, 'uses'>>();
  /** The present values of the parameters. */
  private readonly values = new Map<string, Node>();
  private readonly matlab = new MatlabVariables();
  private readonly initial = new Map<string, Formula>();
  private readonly lastAssignments = new Map<string, Item>();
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
      if (item.kind === 'assignment' || item.kind === 'set-parameter')
        this.lastAssignments.set(item.target.name, item);
      if (item.kind === 'block' && item.keyword === 'steady_state_model') {
        for (const { text } of item.body) this.setBySteadyStateModel.add(text.split(/[\s=]/, 1)[0]);
      }
    }
  }

  /** The parameters, in the order of their last assignments. */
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

  /** The node from which a parameter's final value is read. */
  inputOf(name: string): Node {
    return this.parameters.get(name)!.input;
  }

  initialValueOf({ name, place }: Declared): Formula {
    return this.initial.get(name) ?? { name, place, node: ZERO };
  }

  /** A parameter's last assignment is the one that a model file can override; earlier ones are mere steps. */
  assign(item: AssignmentItem): void {
    const {
      target: { name },
      value,
      statement,
    } = item;
    if (item.kind === 'set-variable') return this.assignVariable(name, value, statement);
    const { kind } = this.symbols.get(name)!;
    if (kind !== 'parameter') {
      throw statement.error(
        `${quote(name)} is a ${kind}, so its value belongs in initval or steady_state_model.`,
      );
    }
    const definition =
      item.kind === 'assignment' ? this.lower(value, statement) : this.lowerMatlab(value, statement);
    this.setSinceSteady?.add(name);
    const isLast = this.lastAssignments.get(name) === item;
    this.values.set(name, isLast ? this.define(name, definition, statement.placeAt()) : definition);
    this.matlab.set(name, this.values.get(name)!);
  }

  /** Gives a parameter, declared or not, its last definition. Returns where its value is read. */
  define(name: string, definition: Node, place: Place): Node {
    const input = this.parameters.get(name)?.input ?? this.graph.input();
    this.parameters.delete(name);
    this.parameters.set(name, { name, input, definition, place });
    return input;
  }

  hasValue(name: string): boolean {
    return this.parameters.get(name)?.definition !== undefined || this.setBySteadyStateModel.has(name);
  }

  /** Whether the node's value is known only once the steady state is. */
  needsSteadyState(node: Node): boolean {
    const late = new Set([...this.setBySteadyStateModel].map((name) => this.parameters.get(name)?.input));
    return this.graph.ancestors([node]).some((ancestor) => late.has(ancestor));
  }

  /** Computes the nodes that the graph now has, from the parameters' values as they now stand. */
  evaluator(): (node: Node) => number {
    const { graph } = this;
    const values = createValues(graph);
    const compute = (node: Node): number => {
      compileEvaluation([node])(values);
      return values[node.id];
    };
    for (const { input, definition = input } of this.calibration()) values[input.id] = compute(definition);
    return compute;
  }

  /** From here on, Dynare reads variables, and the parameters that steady_state_model sets, at the steady state. */
  passSteady(): void {
    this.setSinceSteady = new Set();
  }

  forget(names: readonly string[], statement: Statement): void {
    for (const name of names) this.matlab.set(name, statement);
  }

  /** Parameters keep their values, which Dynare holds apart. */
  forgetMatlabVariables(statement: Statement): void {
    this.matlab.forgetAll(statement);
  }

  load(arrays: NamedArrays, statement: Statement): void {
    for (const [name, array] of arrays) this.matlab.set(name, typeof array === 'string' ? statement : array);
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

  /** Lowers an expression that is computed once every parameter has its last value. */
  lowerFinal(expression: Expression, statement: Statement): Node {
    return this.lower(expression, statement, (name) => this.parameters.get(name)?.input);
  }

  /** MATLAB reads its own variable, where a parameter has the same name, and its own `pi` where inflation has that name. */
  private lowerMatlab(expression: Expression, statement: Statement): Node {
    return this.lower(expression, statement, (name, offset) => {
      const declared = this.symbols.get(name);
      if (!declared) return undefined;
      const value = this.matlab.get(name);
      if (declared.kind !== 'parameter' && isConstant(name, value))
        return this.graph.constant(CONSTANTS.get(name)!);
      return value === undefined ? undefined : this.entryOf(value, { name, offset }, statement);
    });
  }

  private lower(
    expression: Expression,
    statement: Statement,
    standIn?: (name: string, offset: number) => Node | undefined,
  ): Node {
    const name = (reference: NameExpression): Node =>
      standIn?.(reference.name, reference.offset) ?? this.valueOf(reference, statement);
    const call = (reference: CallExpression): Node | undefined => {
      const value = this.matlab.get(reference.name);
      if (value === undefined || value instanceof Statement || 'operation' in value) return undefined;
      const subscripts = reference.operands.map((operand) => {
        const node = this.lower(operand, statement, standIn);
        return node.operation === 'constant' ? node.value : NaN;
      });
      return this.entryOf(value, reference, statement, subscripts);
    };
    return lower(expression, this.graph, { name, call }, statement);
  }

  private entryOf(
    value: MatlabValue,
    { name, offset }: Word,
    statement: Statement,
    subscripts: number[] = [],
  ): Node {
    if ('operation' in value) return value;
    if (value instanceof Statement) {
      const reason = `${quote(name)} may get its value from MATLAB code at ${describePlace(value.placeAt())}, which is not run.`;
      throw statement.error(`${reason} Give it a number or a formula. ${IMPORT_CURE}`, offset);
    }
    const index = positionIn(value, subscripts);
    if (index !== undefined) return this.graph.constant(value.at(index));
    const reason = `${quote(name)} has ${value.rows} by ${value.columns} entries, and this does not pick one.`;
    throw statement.error(`${reason} ${IMPORT_CURE}`, offset);
  }

  /** Whether the name holds what `steady` gave it. */
  private isSteady(name: string): boolean {
    if (!this.setSinceSteady || this.setSinceSteady.has(name)) return false;
    const kind = this.symbols.get(name)?.kind;
    return kind === 'variable' || (kind === 'parameter' && this.setBySteadyStateModel.has(name));
  }

  private assignVariable(name: string, value: Expression, statement: Statement): void {
    if (value.kind === 'name' && !this.symbols.has(value.name) && this.matlab.copy(value.name, name)) return;
    try {
      this.matlab.set(name, this.lowerMatlab(value, statement));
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
    if (declared) return this.values.get(name) ?? this.inputOf(name);
    const value = this.matlab.get(name);
    if (isConstant(name, value)) return this.graph.constant(CONSTANTS.get(name)!);
    if (value !== undefined) return this.entryOf(value, { name, offset }, statement);
    const advice = name.includes('.') ? ` ${IMPORT_CURE}` : '';
    throw statement.error(
      unknownName('name', name, new Set([...this.symbols.names(), ...this.matlab.names()])) + advice,
      offset,
    );
  }
}
