import type { Node } from '../../../numerics/graph/index.js';
import { listNames, quote, unknownName } from '../../../runtime/names.js';
import { describeRefusal, IMPORT_CURE } from './syntax/keywords.js';
import { lower } from './lower.js';
import type { Formula, SteadyStateModel } from '../dsge/mod-file.js';
import type { ModelReader } from './model-block.js';
import type { Notes } from './syntax/notes.js';
import type { Block } from './syntax/items.js';
import type { Statement, Word } from './syntax/statements.js';
import type { Workspace } from './workspace.js';

interface Context {
  /** The notes that are to say which variables the block leaves out. */
  readonly notes?: Notes;
  /** The model block, where this one may read its local variables. */
  readonly locals?: ModelReader;
}

/** Reads a steady_state_model block, which may set variables, parameters and names of its own. */
export function readSteadyStateModel(
  { body }: Pick<Block, 'body'>,
  workspace: Workspace,
  { notes, locals }: Context,
): SteadyStateModel {
  const { symbols, graph } = workspace;
  const assignments: Formula[] = [];
  const latest = new Map<string, Formula>();

  const valueOf = ({ name, offset }: Word, statement: Statement): Node => {
    const declared = symbols.get(name);
    if (latest.has(name)) return latest.get(name)!.node;
    if (declared?.kind === 'parameter') return workspace.inputOf(name);
    if (declared?.kind === 'shock') return workspace.initialValueOf(declared).node;
    if (declared)
      throw statement.error(`${quote(name)} is used before steady_state_model gives it a value.`, offset);
    const local = locals?.steadyLocal(name, (read) => valueOf({ name: read, offset }, statement));
    if (local !== undefined) return local;
    throw statement.error(unknownName('name', name, [...symbols.names(), ...latest.keys()]), offset);
  };

  for (const statement of body) {
    if (statement.text.startsWith('[')) {
      const otherWays = `, or starting values in initval in place of this block. ${IMPORT_CURE}`;
      const cure = `Give formulas${statement.isImportable ? otherWays : '.'}`;
      throw statement.error(describeRefusal('calling a MATLAB function in steady_state_model', cure));
    }
    const { target, value } = statement.parse('Assignment');
    const { name } = target;
    if (symbols.get(name)?.kind === 'shock')
      throw statement.error(`${quote(name)} is a shock: set it in initval.`);
    const node = lower(value, graph, { name: (reference) => valueOf(reference, statement) }, statement);
    const formula = { name, node, place: statement.placeAt() };
    assignments.push(formula);
    latest.set(name, formula);
  }

  const unset = symbols.names('variable').filter((name) => !latest.has(name));
  if (unset.length > 0)
    notes?.remark(`steady_state_model leaves ${listNames(unset)} at zero, or as in initval.`);
  return {
    assignments,
    calibrated: [...latest.values()].filter(({ name }) => symbols.get(name)?.kind === 'parameter'),
    values: symbols.ofKind.variable.map(
      (variable) => latest.get(variable.name) ?? workspace.initialValueOf(variable),
    ),
  };
}
