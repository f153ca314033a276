// The values, priors and restrictions of a RISE file's parameters.
import { InputError } from '../../../runtime/errors.js';
import { listNames, quote, unknownName } from '../../../runtime/names.js';
import type { DeclaredEstimation, DeclaredParameter, DeclaredPrior } from '../../declared-estimation.js';
import { type Expression, namesIn } from '../../expressions/expression.js';
import { describeRefusal } from '../dynare/syntax/keywords.js';
import type { Word } from '../dynare/syntax/statements.js';
import type { Workspace } from '../dynare/workspace.js';
import type { Parameterization, RiseStatement } from './blocks.js';
import { type Declarations, nameInState } from './declarations.js';

/** RISE's inverse gamma is the textbook one, which Dynare calls type 2. */
const FAMILIES = new Map<string, DeclaredPrior['family']>([
  ['normal', 'normal'],
  ['norm', 'normal'],
  ['beta', 'beta'],
  ['gamma', 'gamma'],
  ['gam', 'gamma'],
  ['inv_gamma', 'inverse-gamma-2'],
  ['igamma', 'inverse-gamma-2'],
  ['igamma1', 'inverse-gamma'],
  ['igamma2', 'inverse-gamma-2'],
  ['uniform', 'uniform'],
  ['weibull', 'weibull'],
]);

interface Entry {
  readonly name: string;
  readonly fields: readonly Expression[];
  readonly statement: RiseStatement;
}

type Evaluate = (field: Expression) => number;

function nameOf(
  { name, offset }: Word,
  state: Parameterization['state'],
  { symbols, chainOf }: Declarations,
  statement: RiseStatement,
): string {
  if (symbols.get(name)?.kind !== 'parameter')
    throw statement.error(unknownName('parameter', name, symbols.names('parameter')), offset);
  const chain = chainOf.get(name);
  if (!chain && (!state || state[0] === 'const')) return name;
  if (!chain) throw statement.error(`${quote(name)} does not switch.`, offset);
  const { size } = chain.regimes;
  if (state?.[0] === chain.name && state[1] >= 1 && state[1] <= size) return nameInState(name, ...state);
  const range = `${name}(${chain.name},1) to ${name}(${chain.name},${size})`;
  throw statement.error(`${quote(name)} switches, and its values are ${range}.`, offset);
}

/** Gives each parameter its value. */
export function assignParameters(
  statements: readonly RiseStatement[],
  declared: Declarations,
  workspace: Workspace,
): Entry[] {
  const entries = new Map<string, Entry>();
  for (const statement of statements) {
    const { target, state, fields } = statement.parse('Parameterization');
    const name = nameOf(target, state, declared, statement);
    if (entries.has(name)) throw statement.error(`${quote(name)} has a value above.`);
    workspace.define(name, workspace.lowerFinal(fields[0], statement), statement.placeAt());
    entries.set(name, { name, fields, statement });
  }
  return [...entries.values()];
}

/** `start, a, b` and then `family(mass)` or `family, mass`, with bounds at the end. Without a mass, a and b are the mean and sd. */
function readEstimated({ name, fields, statement }: Entry, evaluate: Evaluate): DeclaredParameter {
  if (fields.length < 3) throw statement.error('an estimated parameter needs a start and two more numbers.');
  const [start, a, b] = fields.slice(0, 3).map(evaluate);
  const [shape, rest] = [fields.at(3), fields.slice(4).map(evaluate)];
  const place = statement.placeAt();
  if (!shape) return { name, place, start, lower: a, upper: b };
  if (shape.kind !== 'name' && shape.kind !== 'call')
    throw statement.error('the field after the start and two numbers names the prior, as in beta(0.9).');
  const family = FAMILIES.get(shape.name.replace(/_pdf$/, ''));
  if (!family) {
    const cure = `The priors are ${listNames([...new Set(FAMILIES.keys())])}.`;
    throw statement.error(describeRefusal(`the prior ${quote(shape.name)}`, cure), shape.offset);
  }
  const hasOwnField = shape.kind === 'name' && rest.length % 2 === 1;
  const mass = shape.kind === 'call' ? evaluate(shape.operands[0]) : hasOwnField ? rest.shift() : undefined;
  if (rest.length > 2) throw statement.error('only a lower and an upper bound may follow the prior.');
  const prior = mass === undefined ? { family, mean: a, sd: b } : { family, interval: [a, b] as const, mass };
  return { name, place, start, lower: rest.at(0), upper: rest.at(1), prior };
}

/** Among parameters that have priors, one with bounds alone is uniform between them. */
function withFlatPriors(parameters: readonly DeclaredParameter[]): DeclaredParameter[] {
  const hasPriors = parameters.some(({ prior }) => prior);
  return parameters.map((one) =>
    one.prior || !hasPriors ? one : { ...one, prior: { family: 'uniform', from: one.lower, to: one.upper } },
  );
}

/** An inequality between two estimated parameters is an ordering, and one with a fixed side is a bound. */
function restrict(
  statement: RiseStatement,
  parameters: Map<string, DeclaredParameter>,
  declared: Declarations,
  valueOf: Evaluate,
): string[] {
  const read = statement.parse('Restriction');
  const refuse = (): never => {
    const cure = 'Compare a parameter with another, or with a number, by < or >.';
    throw statement.error(describeRefusal('this restriction', cure));
  };
  if (read.kind !== 'operations' || read.rest.some(({ operator }) => !/^[<>]/.test(operator)))
    return refuse();
  const sides = [read.first, ...read.rest.map(({ operand }) => operand)].map((side) => {
    const reference = referenceIn(side, declared, statement) ?? side;
    const estimated = reference.kind === 'name' ? parameters.get(reference.name) : undefined;
    return (
      estimated?.name ?? (namesIn(side).some((name) => parameters.has(name)) ? refuse() : valueOf(reference))
    );
  });
  return read.rest.flatMap(({ operator }, at) => {
    const [above, below] = operator.startsWith('>') ? [sides[at], sides[at + 1]] : [sides[at + 1], sides[at]];
    if (typeof above === 'string' && typeof below === 'string') return [`${above} > ${below}`];
    if (typeof above === 'string') {
      const entry = parameters.get(above)!;
      parameters.set(above, { ...entry, lower: Math.max(entry.lower ?? -Infinity, below as number) });
    } else if (typeof below === 'string') {
      const entry = parameters.get(below)!;
      parameters.set(below, { ...entry, upper: Math.min(entry.upper ?? Infinity, above) });
    } else if (above < below) {
      throw statement.error('the values that the file fixes break this restriction.');
    }
    return [];
  });
}

/** `sigma(vol,2)` as the name `sigma_vol_2`. */
function referenceIn(
  side: Expression,
  declared: Declarations,
  statement: RiseStatement,
): Expression | undefined {
  if (side.kind !== 'call' || !declared.symbols.has(side.name)) return undefined;
  const [chain, state] = side.operands;
  const isState = chain.kind === 'name' && state?.kind === 'number';
  const name = nameOf(side, isState ? [chain.name, state.value] : null, declared, statement);
  return { kind: 'name', name, offset: side.offset };
}

/** A fault here leaves the model itself usable, so it waits for an estimation. */
export function readEstimation(
  entries: readonly Entry[],
  restrictions: readonly RiseStatement[],
  declared: Declarations,
  workspace: Workspace,
): Omit<DeclaredEstimation, 'notes'> | undefined {
  const estimated = entries.filter(({ fields }) => fields.length > 1);
  if (estimated.length === 0) return undefined;
  const place = { file: estimated[0].statement.placeAt().file };
  const common = { place, data: {}, isInheritedWithData: true };
  const valueIn = (statement: RiseStatement): Evaluate => {
    return (field) => {
      const node = workspace.lowerFinal(field, statement);
      const value = node.operation === 'constant' ? node.value : workspace.evaluator()(node);
      if (Number.isNaN(value)) throw statement.error('a field of this statement is not a number.');
      return value;
    };
  };
  try {
    const read = withFlatPriors(estimated.map((entry) => readEstimated(entry, valueIn(entry.statement))));
    const parameters = new Map(read.map((parameter) => [parameter.name, parameter]));
    const orderings = restrictions.flatMap((one) => restrict(one, parameters, declared, valueIn(one)));
    return { ...common, parameters: [...parameters.values()], orderings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...common, parameters: [], fault: { reason: error.reason, place: error.place } };
  }
}
