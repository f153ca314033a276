import { type Node, ZERO } from '../../../numerics/graph/index.js';
import type { Place } from '../../../runtime/errors.js';
import { quote, unknownName } from '../../../runtime/names.js';
import type { CallExpression, Expression, NameExpression } from '../../expressions/expression.js';
import { FUNCTIONS } from '../../expressions/functions.js';
import { describeRefusal, REFUSED } from './syntax/keywords.js';
import { describeLimit, LIMITS } from '../dsge/limits.js';
import { lower, type Scope } from './lower.js';
import type { DatedParameter, Equation, Formula, Occurrence } from '../dsge/mod-file.js';
import type { Notes } from './syntax/notes.js';
import type { Block } from './syntax/items.js';
import type { Assignment, EquationEntry, Sides, Statement } from './syntax/statements.js';
import type { Workspace } from './workspace.js';

const CONSTRAINT_TAGS = ['mcp', 'bind', 'relax'];
const KINKED = ['min', 'max', 'abs', 'sign'];

/** Inside steady_state(), every variable stands for its steady value. */
type Timing = 'dated' | 'steady';

/** Reads the equations. Several model blocks add up to one. */
export class ModelReader {
  readonly equations: Equation[] = [];
  readonly staticEquations: Equation[] = [];
  readonly occurrences = new Map<Node, Occurrence>();
  readonly datedParameters: DatedParameter[] = [];
  /** The variables that stand for expectations, after the declared ones. Each equals its `node`. */
  readonly expectations: Formula[] = [];
  private readonly inputs = new Map<string, Node>();
  private readonly locals = new Map<string, Record<Timing, Node>>();
  private count = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly notes: Notes,
  ) {}

  read({ body }: Pick<Block, 'body'>): void {
    for (const statement of body) {
      const entry = statement.parse('ModelEntry');
      if (entry.kind === 'local') this.readLocal(entry, statement);
      else this.readEquation(entry, statement);
    }
  }

  private readLocal({ target: { name, offset }, value }: Assignment, statement: Statement): void {
    const kind = this.locals.has(name) ? 'local variable' : this.workspace.symbols.get(name)?.kind;
    if (kind) throw statement.error(`${quote(name)} is already a ${kind}.`, offset);
    this.locals.set(name, {
      dated: this.lower(value, 'dated', statement),
      steady: this.lower(value, 'steady', statement),
    });
  }

  private readEquation(entry: EquationEntry, statement: Statement): void {
    const { tags, steady } = entry;
    const tagged = new Map(tags.map(({ key, value }) => [key.toLowerCase(), value]));
    const constraint = CONSTRAINT_TAGS.find((key) => tagged.has(key));
    if (constraint) {
      throw statement.error(describeRefusal(`the tag ${constraint}`, REFUSED.get('occbin_constraints')!));
    }
    const residualOf = ({ left, right }: Sides): Node => {
      const sides = [left, right].map((side) => (side ? this.lower(side, 'dated', statement) : ZERO));
      return this.workspace.graph.binary('-', sides[0], sides[1]);
    };
    const name = tagged.get('name');
    const equation = {
      residual: residualOf(entry),
      label: `equation ${++this.count}${name ? ` (${quote(name)})` : ''}`,
      place: statement.placeAt(),
    };
    if (!tagged.has('static')) this.equations.push(equation);
    if (!tagged.has('dynamic'))
      this.staticEquations.push(steady ? { ...equation, residual: residualOf(steady) } : equation);
  }

  /** A local variable at the steady state, given the value there of each name that it reads. */
  steadyLocal(name: string, valueOf: (name: string) => Node): Node | undefined {
    const local = this.locals.get(name);
    if (!local) return undefined;
    const { graph, symbols } = this.workspace;
    const parameters = new Map(symbols.names('parameter').map((one) => [this.workspace.inputOf(one), one]));
    return graph.substitute(local.steady, (input) => {
      const occurrence = this.occurrences.get(input);
      return valueOf(
        occurrence ? symbols.ofKind[occurrence.kind][occurrence.index].name : parameters.get(input)!,
      );
    });
  }

  private lower(expression: Expression, timing: Timing, statement: Statement): Node {
    const scope: Scope = {
      name: (reference) => this.valueOf(reference, 0, timing, statement),
      call: (reference) => this.valueOfCall(reference, timing, statement),
    };
    return lower(expression, this.workspace.graph, scope, statement);
  }

  private valueOfCall(call: CallExpression, timing: Timing, statement: Statement): Node | undefined {
    const { name, operands, offset } = call;
    const [lowerCase, shift] = [name.toLowerCase(), shiftOf(operands)];
    if (this.workspace.symbols.has(name) || this.locals.has(name)) {
      if (shift !== undefined) return this.valueOf(call, shift, timing, statement);
      const example = `as in ${name}(-1) or ${name}(+1). For a product, write ${name}*(…)`;
      throw statement.error(`a lead or lag must be a whole number, ${example}.`, offset);
    }
    if (lowerCase === 'steady_state' && operands.length === 1)
      return this.lower(operands[0], 'steady', statement);
    if (lowerCase === 'expectation') return this.expectation(call, timing, statement);
    if (KINKED.includes(lowerCase)) {
      this.notes.remark(`${lowerCase}() is linearised at the steady state, so its kink has no effect.`);
    }
    const isMisspeltVariable = shift !== undefined && !FUNCTIONS.has(lowerCase);
    return isMisspeltVariable ? this.valueOf(call, shift, timing, statement) : undefined;
  }

  /** EXPECTATION(-k)(x) is the lag by k of a variable that equals x(+k). */
  private expectation({ operands, offset }: CallExpression, timing: Timing, statement: Statement): Node {
    const shift = operands.length === 2 ? shiftOf(operands.slice(0, 1)) : undefined;
    if (shift === undefined || shift > 0 || -shift > LIMITS.variables)
      throw statement.error(
        'an expectation is written EXPECTATION(-1)(…), of this or an earlier period.',
        offset,
      );
    const subject = this.lower(operands[1], timing, statement);
    if (timing === 'steady') return subject;

    const { graph, symbols } = this.workspace;
    const place = statement.placeAt(offset);
    const node = graph.substitute(subject, (input) => {
      if (this.datedParameters.some(({ change }) => change === input))
        throw statement.error('a parameter inside EXPECTATION cannot have a lead or lag.', offset);
      const occurrence = this.occurrences.get(input);
      if (typeof occurrence?.shift !== 'number') return undefined;
      return this.inputFor({ ...occurrence, shift: occurrence.shift - shift });
    });
    let at = this.expectations.findIndex((other) => other.node === node);
    if (at < 0)
      at = this.expectations.push({ name: `expectation ${this.expectations.length + 1}`, node, place }) - 1;
    if (at >= LIMITS.variables)
      throw statement.error(`the limit is ${describeLimit('variables')} expectations.`, offset);
    return this.inputFor({ kind: 'variable', index: symbols.ofKind.variable.length + at, shift });
  }

  /** Adds the equations of the expectations, once those of the file have been read and counted. */
  closeExpectations(): void {
    const { graph, symbols } = this.workspace;
    for (const [at, { name, node, place }] of this.expectations.entries()) {
      const variable = this.inputFor({
        kind: 'variable',
        index: symbols.ofKind.variable.length + at,
        shift: 0,
      });
      const equation = { residual: graph.binary('-', variable, node), label: name, place };
      this.equations.push(equation);
      this.staticEquations.push(equation);
    }
  }

  /** The declared variables' steady values, and after them those of the expectations. */
  withExpectations(
    variables: readonly Formula[],
    shocks: readonly Formula[],
    parameters: readonly Formula[] = [],
  ): Formula[] {
    const values = { variable: [...variables], shock: shocks };
    const calibrated = new Map(parameters.map(({ name, node }) => [this.workspace.inputOf(name), node]));
    for (const formula of this.expectations) {
      const node = this.workspace.graph.substitute(formula.node, (input) => {
        const occurrence = this.occurrences.get(input);
        return occurrence ? values[occurrence.kind][occurrence.index].node : calibrated.get(input);
      });
      values.variable.push({ ...formula, node });
    }
    return values.variable;
  }

  private valueOf(
    { name, offset }: NameExpression | CallExpression,
    shift: number,
    timing: Timing,
    statement: Statement,
  ): Node {
    const { symbols } = this.workspace;
    const [local, declared] = [this.locals.get(name), symbols.get(name)];
    if (local && shift === 0) return local[timing];
    if (local) throw statement.error(`the local variable ${quote(name)} cannot have a lead or lag.`, offset);
    if (!declared) {
      throw statement.error(unknownName('name', name, [...symbols.names(), ...this.locals.keys()]), offset);
    }
    const { kind, index } = declared;
    if (kind === 'parameter') {
      if (shift === 0 || timing === 'steady') return this.workspace.inputOf(name);
      return this.datedParameter(name, shift, statement.placeAt(offset));
    }
    if (Math.abs(shift) > LIMITS.variables) {
      throw statement.error(`a lead or lag may be at most ${describeLimit('variables')} periods.`, offset);
    }
    // A predetermined variable is written at the start of the period, and solved for at the end.
    const endOfPeriod = symbols.predetermined.has(declared) ? shift - 1 : shift;
    return this.inputFor({ kind, index, shift: timing === 'steady' ? timing : endOfPeriod });
  }

  private datedParameter(name: string, shift: number, place: Place): Node {
    const { graph } = this.workspace;
    let dated = this.datedParameters.find((other) => other.name === name && other.shift === shift);
    if (!dated) {
      dated = { name, shift, input: this.workspace.inputOf(name), change: graph.input(), place };
      this.datedParameters.push(dated);
    }
    return graph.binary('+', dated.input, dated.change);
  }

  private inputFor(occurrence: Occurrence): Node {
    const key = `${occurrence.kind} ${occurrence.index} ${occurrence.shift}`;
    if (!this.inputs.has(key)) {
      const input = this.workspace.graph.input();
      this.inputs.set(key, input);
      this.occurrences.set(input, occurrence);
    }
    return this.inputs.get(key)!;
  }
}

function shiftOf(operands: readonly Expression[]): number | undefined {
  const [operand] = operands;
  const [sign, size] = operand.kind === 'negation' ? [-1, operand.operand] : [1, operand];
  const isWhole = operands.length === 1 && size.kind === 'number' && Number.isInteger(size.value);
  return isWhole ? sign * size.value : undefined;
}
