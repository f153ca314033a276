import { InputError, unlessRefused } from '../runtime/errors.js';
import { lazy } from '../runtime/lazy.js';
import { positiveVariables } from './log-variables.js';
import { quote, unknownName } from '../runtime/names.js';
import type { Vocabulary } from './file/name-checks.js';
import { isFormula } from './file/tables.js';
import type { Specification } from './file/specification.js';
import type { Model, ModelChanges, ModelRecipe, ParameterValues } from './model.js';
import { namesRegimes, recipeWith } from './regime-values.js';
import { Scope } from './regimes/parameters.js';
import { planRegime } from './regimes/regime-plan.js';
import { solveModel, type PreparedModel } from './solve.js';
import type { Structure } from './regimes/structure.js';
import { layRegimesOut } from './regimes/switching.js';
import { isNonlinear } from './file/state-dependence.js';
import { hasEndogenousTransition, writeFormulas, type WrittenFormulas } from './regimes/formulas.js';

/** What a model shares with all its changed variants. */
export interface ReadModel {
  readonly files: ModelRecipe['files'];
  readonly specification: Specification;
  readonly structure: Structure;
  readonly vocabulary: Vocabulary;
  /** Reads an edited copy of the files. */
  rebuild(recipe: ModelRecipe): Model;
}

/** The values before any regime overrides them. Those that need a regime or data have none, and are left out. */
function baseValues(
  { specification, structure, vocabulary }: ReadModel,
  changed: ReadonlyMap<string, number>,
): Map<string, number> {
  const scope = new Scope(planRegime(specification.base, [], structure.modParameters), changed);
  const names = [...vocabulary.parameters].filter(
    (name) => !vocabulary.varying.has(name) && (changed.has(name) || !vocabulary.onStates.has(name)),
  );
  return new Map(
    names.map((name) => [name, scope.valueOf(name)] as const).filter(([, value]) => Number.isFinite(value)),
  );
}

function checkFinite(name: string, value: number): void {
  if (Number.isFinite(value)) return;
  throw new InputError(`the parameter ${quote(name)} must be a finite number, not ${String(value)}.`);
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

interface Variant extends Model {
  readonly prepared: () => PreparedModel;
}

/** Gives all of a model that does not depend on the parameters' values. */
export const preparedOf = (model: Model): PreparedModel => (model as Variant).prepared();

/** The model with these changes, which have been checked. */
export function createVariant(read: ReadModel, changes: ModelChanges = {}): Variant {
  const { files, specification, structure, vocabulary } = read;
  const changed = new Map(Object.entries(changes.parameters ?? {}));
  const layout = layRegimesOut(
    specification,
    structure.modParameters,
    new Map(Object.entries(changes.pin ?? {})),
    vocabulary.onStates,
  );
  const logVariables = lazy(() => logVariablesOf(read, changes));
  const dependsOn = { dynamics: isNonlinear(specification), transition: hasEndogenousTransition(layout) };
  const formulas = dependsOn.dynamics || dependsOn.transition ? dependsOn : undefined;
  const written = new Map<string, WrittenFormulas>();
  function formulasGiven(given: ReadonlyMap<string, number>): WrittenFormulas {
    const replaced = [...given.keys()].filter((name) => vocabulary.onStates.has(name));
    const key = replaced.join();
    if (!written.has(key))
      written.set(
        key,
        writeFormulas({
          specification,
          declared: structure.declared,
          layout,
          replaced,
          logVariables: logVariables(),
        }),
      );
    return written.get(key)!;
  }
  const prepared = {
    formulasGiven: formulas && formulasGiven,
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
      checkFinite(name, value);
      const chain = vocabulary.replacedByChain.get(name);
      if (chain !== undefined && value !== values.get(name)) {
        const cure = `Change a regime's own value instead: ${quote(`${name}(REGIME)`)}, or the parameter that the regime names.`;
        throw new InputError(
          `every regime of the chain ${quote(chain)} sets ${quote(name)}, so a new value would have no effect. ${cure}`,
        );
      }
      merged.set(name, value);
    }
    return merged;
  }

  /** The model with the values that are named like `sigma(high)`, and the other values. Nothing if there is no such name. */
  function withRegimeValues(parameters: ParameterValues = {}): [Model, ParameterValues] | undefined {
    const entries = Object.entries(parameters);
    const own = entries.filter(([name]) => namesRegimes(name) && !vocabulary.parameters.has(name));
    if (own.length === 0) return undefined;
    for (const [name, value] of own) checkFinite(name, value);
    // A chain that is pinned still has values in its regimes.
    const { pin, ...unpinned } = changes;
    const edited = read.rebuild(recipeWith(createVariant(read, unpinned), Object.fromEntries(own)));
    return [edited.with({ pin }), Object.fromEntries(entries.filter((entry) => !own.includes(entry)))];
  }

  return {
    kind: structure.kind,
    file: files[0].path,
    states: structure.declared.states,
    observables: structure.declared.observables,
    regressors: specification.regressors,
    lags: specification.lags,
    dependence: vocabulary.dependence,
    ...(formulas && { formulas }),
    get logVariables() {
      return logVariables();
    },
    estimation: structure.estimation,
    firstPeriod: structure.firstPeriod,
    labels: structure.labels,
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
      const [edited, rest] = withRegimeValues(parameters) ?? [];
      if (edited) return edited.with({ parameters: rest, pin, solver });
      checkPins({ chains }, pin);
      const merged = withValues(parameters);
      const pins = { ...changes.pin, ...pin };
      return createVariant(read, {
        ...(merged.size > 0 && { parameters: Object.fromEntries(merged) }),
        ...(Object.keys(pins).length > 0 && { pin: pins }),
        ...(solver && { solver }),
      });
    },
    prepared: () => prepared,
    solve(options = {}) {
      const [edited, parameters] = withRegimeValues(options.parameters) ?? [];
      if (edited) return edited.solve({ ...options, parameters });
      return solveModel(prepared, withValues(options.parameters), options);
    },
  };
}
