import type { Node } from '../../../numerics/graph/index.js';
import type { Place } from '../../../runtime/errors.js';
import { counted, quote, unknownName } from '../../../runtime/names.js';
import type { DeclaredParameter, DeclaredPrior } from '../../declared-estimation.js';
import type { Expression } from '../../expressions/expression.js';
import type { Block } from './syntax/items.js';
import { describeRefusal } from './syntax/keywords.js';
import type { EstimatedEntry, Statement } from './syntax/statements.js';
import type { Workspace } from './workspace.js';

const FAMILIES = new Map<string, DeclaredPrior['family']>([
  ['normal_pdf', 'normal'],
  ['beta_pdf', 'beta'],
  ['gamma_pdf', 'gamma'],
  ['inv_gamma_pdf', 'inverse-gamma'],
  ['inv_gamma1_pdf', 'inverse-gamma'],
  ['inv_gamma2_pdf', 'inverse-gamma-2'],
  ['uniform_pdf', 'uniform'],
  ['weibull_pdf', 'weibull'],
]);

/** This is more entries than an estimation takes, and few enough to be read in no time. */
const MOST_ENTRIES = 1000;

type Field = 'start' | 'lower' | 'upper' | 'mean' | 'sd' | 'from' | 'to';

export interface Estimated extends DeclaredParameter {
  readonly kind: EstimatedEntry['kind'];
  /** The parameter, or the shocks or observables whose size it is. */
  readonly of: readonly string[];
}

interface Draft extends Pick<Estimated, 'name' | 'kind' | 'of'> {
  readonly place: Place;
  readonly family?: DeclaredPrior['family'];
  readonly fields: Partial<Record<Field, Node>>;
}

const shapeOf = (field: Expression | null): string | undefined =>
  field?.kind === 'name' && /_pdf$/i.test(field.name) ? field.name : undefined;

/** Reads estimated_params, and the blocks that change its starts and bounds or remove its entries. */
export function readEstimatedParams(blocks: readonly Block[], workspace: Workspace): Estimated[] {
  const drafts = new Map<string, Draft>();
  for (const { keyword, options, body } of blocks) {
    if (keyword === 'estimated_params' && options.includes('overwrite')) drafts.clear();
    for (const statement of body) {
      const entry = statement.parse('EstimatedEntry');
      const of = checkedNames(entry, statement, workspace);
      const key = `${entry.kind} ${[...of].sort().join(' ')}`;
      const name = entry.kind === 'parameter' ? of[0] : `${entry.kind} ${of.join(', ')}`;
      const read = (names: readonly Field[], fields: EstimatedEntry['fields']): Draft['fields'] =>
        Object.fromEntries(
          names.flatMap((field, at) =>
            fields[at] ? [[field, workspace.lowerFinal(fields[at], statement)]] : [],
          ),
        );

      const earlier = drafts.get(key);
      if (keyword === 'estimated_params') {
        if (earlier) throw statement.error(`${quote(name)} is in estimated_params twice.`);
        if (drafts.size >= MOST_ENTRIES)
          throw statement.error(`the limit is ${counted(MOST_ENTRIES, 'estimated parameter')}.`);
        const { family, before, after } = splitFields(entry, statement);
        const fields = {
          ...read(['start', 'lower', 'upper'], before),
          ...read(['mean', 'sd', 'from', 'to'], after),
        };
        drafts.set(key, { name, kind: entry.kind, of, place: statement.placeAt(), family, fields });
      } else if (keyword === 'estimated_params_remove') drafts.delete(key);
      else {
        const names: Field[] = keyword === 'estimated_params_init' ? ['start'] : ['lower', 'upper'];
        if (entry.fields.length !== names.length)
          throw statement.error(`expected "${name}, ${names.join(', ').toUpperCase()};".`);
        // Dynare passes over an entry that is not estimated.
        Object.assign(earlier?.fields ?? {}, read(names, entry.fields));
      }
    }
  }
  const numberOf = workspace.evaluator();
  return [...drafts.values()].map((draft) => finish(draft, numberOf));
}

function finish({ family, fields, ...draft }: Draft, numberOf: (node: Node) => number): Estimated {
  const valueOf = (field: Field): number | undefined => {
    const value = fields[field] === undefined ? NaN : numberOf(fields[field]);
    return Number.isFinite(value) || (field === 'sd' && value === Infinity) ? value : undefined;
  };
  const prior = family && {
    family,
    mean: valueOf('mean'),
    sd: valueOf('sd'),
    from: valueOf('from'),
    to: valueOf('to'),
  };
  return { ...draft, start: valueOf('start'), lower: valueOf('lower'), upper: valueOf('upper'), prior };
}

/** [START [, LOWER, UPPER]] [, SHAPE, MEAN, SD [, FROM [, TO [, SCALE]]]] */
function splitFields(
  { fields }: EstimatedEntry,
  statement: Statement,
): Pick<Draft, 'family'> & Record<'before' | 'after', EstimatedEntry['fields']> {
  const at = fields.findIndex(shapeOf);
  const [before, after] = at < 0 ? [fields, []] : [fields.slice(0, at), fields.slice(at + 1)];
  if (before.length === 2 || before.length > 3 || (at >= 0 && (after.length < 2 || after.length > 5))) {
    throw statement.error(
      'expected a name, then a start with both bounds or none, then a prior such as "beta_pdf, MEAN, SD".',
    );
  }
  const shape = at < 0 ? undefined : shapeOf(fields[at])!.toLowerCase();
  if (shape && !FAMILIES.has(shape)) throw statement.error(unknownName('prior', shape, FAMILIES.keys()));
  return { family: FAMILIES.get(shape ?? ''), before, after };
}

function checkedNames(
  { kind, names }: EstimatedEntry,
  statement: Statement,
  { symbols }: Workspace,
): string[] {
  const known =
    kind === 'parameter'
      ? symbols.names('parameter')
      : [...symbols.names('shock'), ...[...symbols.observables].map(({ name }) => name)];
  for (const { name, offset } of names) {
    if (name === 'dsge_prior_weight') throw statement.error(describeRefusal('a DSGE-VAR', 'Leave it out.'));
    if (known.includes(name)) continue;
    throw statement.error(
      unknownName(kind === 'parameter' ? kind : 'shock or observable', name, known),
      offset,
    );
  }
  if (names[0].name === names[1]?.name) throw statement.error(`${quote(names[0].name)} is named twice.`);
  if (new Set(names.map(({ name }) => symbols.get(name)!.kind)).size > 1)
    throw statement.error('a shock cannot be correlated with a measurement error.');
  return names.map(({ name }) => name);
}
