import { counted, unknownName } from '../../../../runtime/names.js';
import type { Formula, Loop, MacroDefinition } from './formula.js';
import { applyFunction, applyOperator, applyPrefix, range, select } from './operators.js';
import { arrayOf, type Guard, type Value } from './values.js';

type Bindings = Map<string, Value>;
type FormulaOf<Kind extends Formula['kind']> = Extract<Formula, { kind: Kind }>;

/** ComputeNodes may go this many times deeper than loops and includes: one call of a function takes several levels. */
const LEVELS_PER_NESTING = 5;

/** The macro variables and functions defined so far, and the values of formulas in them. */
export class Environment {
  private readonly variables: Bindings = new Map();
  private readonly functions = new Map<string, { parameters: readonly string[]; body: Formula }>();
  /** The arguments of the calls under way and the indices of comprehensions, innermost last. */
  private readonly frames: Bindings[] = [];
  private depth = 0;

  constructor(private readonly guard: Guard) {}

  define({ name, parameters, value }: MacroDefinition): void {
    if (!parameters) this.variables.set(name, value ? this.evaluate(value) : 1);
    else if (value) this.functions.set(name, { parameters, body: value });
    else throw this.guard.error(`the macro function ${name} needs "=" and a formula.`);
  }

  set(name: string, value: Value): void {
    this.variables.set(name, value);
  }

  isDefined(name: string): boolean {
    return this.lookUp(name) !== undefined || this.functions.has(name);
  }

  /** Calls `visit` with the loop's names bound to each item that passes its filter. */
  forEach({ names, list, filter }: Loop, visit: (item: Value) => void, bindings = this.variables): void {
    for (const item of this.guard.items(this.evaluate(list))) {
      this.guard.spend(names.length);
      const parts = names.length === 1 ? [item] : this.guard.items(item);
      if (parts.length !== names.length) throw this.guard.mismatch(`a tuple of ${names.length}`, item);
      names.forEach((name, index) => bindings.set(name, parts[index]));
      if (!filter || this.guard.truth(this.evaluate(filter))) visit(item);
    }
  }

  evaluate(formula: Formula): Value {
    this.guard.spend(1);
    this.guard.checkNesting(++this.depth / LEVELS_PER_NESTING);
    const value = this.valueOf(formula);
    this.depth--;
    return value;
  }

  private valueOf(formula: Formula): Value {
    const { guard } = this;
    const all = (formulas: readonly Formula[]): Value[] => formulas.map((each) => this.evaluate(each));
    switch (formula.kind) {
      case 'literal':
        return formula.value;
      case 'name':
        return this.variable(formula.name);
      case 'call':
        return this.call(formula);
      case 'list':
      case 'tuple':
        return guard.spendOn({
          kind: formula.kind === 'list' ? 'array' : 'tuple',
          items: all(formula.items),
        });
      case 'range':
        return range(
          all(formula.bounds).map((bound) => guard.real(bound)),
          guard,
        );
      case 'prefixed':
        guard.spend(formula.prefixes.length);
        return formula.prefixes.reduceRight(
          (value, prefix) => applyPrefix(prefix, value, guard),
          this.evaluate(formula.operand),
        );
      case 'indexed':
        return formula.indices.reduce(
          (value, indices) => select(value, all(indices), guard),
          this.evaluate(formula.operand),
        );
      case 'mapped':
        return this.collect(formula.loop, () => this.evaluate(formula.item));
      case 'filtered':
        return this.collect(this.loopOf(formula), (item) => item);
      case 'operations':
        return formula.rest.reduce(
          (left, { operator, operand }) => this.operate(left, operator, operand),
          this.evaluate(formula.first),
        );
    }
  }

  private lookUp(name: string): Value | undefined {
    return (this.frames.findLast((frame) => frame.has(name)) ?? this.variables).get(name);
  }

  private variable(name: string): Value {
    const value = this.lookUp(name);
    if (value !== undefined) return value;
    const cure = 'A model file can give it a value under "flags".';
    throw this.guard.error(`${unknownName('macro variable', name, this.variables.keys())} ${cure}`);
  }

  private operate(left: Value, operator: string, right: Formula): Value {
    const { guard } = this;
    if (operator === '&&') return guard.truth(left) && guard.truth(this.evaluate(right));
    if (operator === '||') return guard.truth(left) || guard.truth(this.evaluate(right));
    return applyOperator(operator, left, this.evaluate(right), guard);
  }

  private call({ name, operands }: FormulaOf<'call'>): Value {
    if (name === 'defined' && operands[0]?.kind === 'name') return this.isDefined(operands[0].name);
    const values = operands.map((operand) => this.evaluate(operand));
    const defined = this.functions.get(name);
    if (!defined) return applyFunction(name, values, this.guard);

    const { parameters, body } = defined;
    if (parameters.length !== values.length) {
      throw this.guard.error(`the macro function ${name} takes ${counted(parameters.length, 'argument')}.`);
    }
    this.frames.push(new Map(parameters.map((parameter, index) => [parameter, values[index]])));
    const result = this.evaluate(body);
    this.frames.pop();
    return result;
  }

  private collect(loop: Loop, valueFor: (item: Value) => Value): Value {
    const frame: Bindings = new Map();
    const items: Value[] = [];
    this.frames.push(frame);
    this.forEach(loop, (item) => items.push(valueFor(item)), frame);
    this.frames.pop();
    return this.guard.spendOn(arrayOf(items));
  }

  /** The grammar reads the `i in list` of [i in list when …] as a test of membership. */
  private loopOf({ item, filter }: FormulaOf<'filtered'>): Loop {
    if (item.kind === 'operations' && item.rest[0].operator === 'in') {
      const parts = item.first.kind === 'tuple' ? item.first.items : [item.first];
      if (parts.every((part) => part.kind === 'name')) {
        return { names: parts.map(({ name }) => name), list: item.rest[0].operand, filter };
      }
    }
    throw this.guard.error('"when" needs a name and "in" before it, as in [i in 1:5 when i > 2].');
  }
}
