import { indices } from '../../../numerics/linear-algebra.js';
import { unknownName } from '../../../runtime/names.js';
import { DsgeSolver } from './solver.js';
import type { ModFile } from './mod-file.js';
import type { Site } from '../../file/site.js';
import type { Structure } from '../../regimes/structure.js';

/** A model whose equations stand in a .mod file. `observables`, named at `site`, replace those of varobs. */
export function equationsStructure(
  modFile: ModFile,
  site: Site,
  observables: readonly string[] = modFile.observables,
): Structure {
  const { variables } = modFile;
  observables.forEach((name, index) => {
    if (!variables.includes(name)) throw site.at(index).error(unknownName('variable', name, variables));
  });
  const solver = new DsgeSolver({ ...modFile, observables });
  const inputs = new Map(modFile.calibration.map(({ name, uses }) => [name, uses]));
  const read = new Set([...solver.laggedStates, ...observables]);
  const essential = indices(solver.states.length).filter((state) => read.has(solver.states[state]));

  return {
    kind: 'dsge',
    declared: { states: variables, observables, shocks: modFile.shocks, hasMatrices: false },
    modParameters: {
      names: modFile.parameters,
      inputsOf: (name) => inputs.get(name) ?? [],
      values: (overrides) => solver.parameterValues(overrides),
    },
    notes: modFile.notes,
    place: modFile.modelPlace,
    dynamics(scopes, { regimes, transition }, options) {
      const values = scopes.map((scope) => scope.inheritedValues());
      const solution = solver.solve(values, transition, { ...options, regimeNames: regimes });
      return { ...solution, essential, warnings: solution.uniquenessWarnings };
    },
  };
}
