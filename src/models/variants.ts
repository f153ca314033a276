import { InputError, unlessRefused } from '../runtime/errors.js';
import { lazy } from '../runtime/lazy.js';
import { positiveVariables } from './log-variables.js';
import { quote, unknownName } from '../runtime/names.js';
import type { Vocabulary } from './file/name-checks.js';
import { isFormula } from './file/tables.js';
import type { Specification } from './file/specification.js';
import type { Model, ModelChanges, ModelRecipe, ParameterValues } from './model.js';
import { Scope } from './regimes/parameters.js';
import { planRegime } from './regimes/regime-plan.js';
import { solveModel } from './solve.js';
import type { Structure } from './regimes/structure.js';
import { layRegimesOut } from './regimes/switching.js';

/** What a model shares with all its changed variants. */
export interface ReadModel {
  readonly files: ModelRecipe['files'];
  readonly specification: Specification;
  readonly structure: Structure;
  readonly vocabulary: Vocabulary;
}

/** The values before any regime overrides them. Those that need a regime or data have none, and are left out. */
function baseValues(
  { specification, structure, vocabulary }: ReadModel,
  changed: ReadonlyMap<string, number>,
): Map<string, number> {
  const scope = new Scope(planRegime(specification.base, [], structure.modParameters), changed);
  const names = [...vocabulary.parameters].filter((name) => !vocabulary.varying.has(name));
  return new Map(
    names.map((name) => [name, scope.valueOf(name)] as const).filter(([, value]) => Number.isFinite(value)),
  );
}

function checkPins({ chains }: Pick<Model, 'chains'>, pins: NonNullable<ModelChanges['pin']>): void {
  const names = chains.map((chain) => chain.name);
  for (const [name, regime] of Object.entries(pins)) {
    const chain = chains.find((candidate) => candidate.name === name);
    if (!chain) throw new InputError(unknownName('chain', name, names));
    if (!chain.regimes.includes(regime)) throw new InputError(unknownName('regime', regime, chain.regimes));
  }
}

/** `all` is judged at the file's own values where they have a solution, so that every variant has the same logs. */
function logVariablesOf(read: ReadModel, changes: ModelChanges): readonly string[] {
  const { specification, structure } = read;
  const { logVariables = structure.logVariables ?? [] } = specification;
  if (logVariables !== 'all') return logVariables;
  const inLevels = { ...read, specification: { ...specification, logVariables: [] } };
  const positiveWith = (tried: ModelChanges): string[] =>
    positiveVariables(
      structure.declared.states,
      createVariant(inLevels, tried).solve({ purpose: 'simulation' }).steadyState!,
    );
  return unlessRefused(() => positiveWith({})) ?? positiveWith(changes);
}

/** The model with these changes, which have been checked. */
export function createVariant(read: ReadModel, changes: ModelChanges = {}): Model {
  const { files, specification, structure, vocabulary } = read;
  const changed = new Map(Object.entries(changes.parameters ?? {}));
  const layout = layRegimesOut(
    specification,
    structure.modParameters,
    new Map(Object.entries(changes.pin ?? {})),
  );
  const logVariables = lazy(() => logVariablesOf(read, changes));
  const prepared = {
    logVariables,
    specification,
    structure,
    layout,
    varying: vocabulary.varying,
    solver: changes.solver,
  };
  const chains = layout.chains.map(({ name, regimes }) => ({ name, regimes }));
  const values = baseValues(read, changed);

  function withValues(parameters: ParameterValues = {}): Map<string, number> {
    const merged = new Map(changed);
    for (const [name, value] of Object.entries(parameters)) {
      if (!vocabulary.parameters.has(name)) {
        throw new InputError(unknownName('parameter', name, vocabulary.parameters));
      }
      if (!Number.isFinite(value)) {
        throw new InputError(`the parameter ${quote(name)} must be a finite number, not ${String(value)}.`);
      }
      const chain = vocabulary.replacedByChain.get(name);
      if (chain !== undefined && value !== values.get(name)) {
        const cure = "Give each regime's value a parameter of its own, and change that.";
        throw new InputError(
          `every regime of the chain ${quote(chain)} sets ${quote(name)}, so a new value would have no effect. ${cure}`,
        );
      }
      merged.set(name, value);
    }
    return merged;
  }

  return {
    kind: structure.kind,
    file: files[0].path,
    states: structure.declared.states,
    observables: structure.declared.observables,
    regressors: specification.regressors,
    lags: specification.lags,
    dependence: vocabulary.dependence,
    get logVariables() {
      return logVariables();
    },
    estimation: structure.estimation,
    regression: structure.regression,
    exactOrder: structure.exactOrder,
    transitions: layout.chains.map(({ transition }) =>
      transition.rows.map((row) => row.map((entry) => (isFormula(entry) ? entry.text : entry))),
    ),
    chains,
    parameters: Object.fromEntries(values),
    notes: structure.notes,
    recipe: { files, changes },
    expansion: specification.solver.expansion,
    with({ parameters, pin = {}, solver = changes.solver }) {
      checkPins({ chains }, pin);
      const merged = withValues(parameters);
      const pins = { ...changes.pin, ...pin };
      return createVariant(read, {
        ...(merged.size > 0 && { parameters: Object.fromEntries(merged) }),
        ...(Object.keys(pins).length > 0 && { pin: pins }),
        ...(solver && { solver }),
      });
    },
    solve: (options = {}) => solveModel(prepared, withValues(options.parameters), options),
  };
}
