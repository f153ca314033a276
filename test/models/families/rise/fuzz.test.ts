import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { modelFromRecipe } from '../../../../src/models/load.js';
import { projectPath } from '../../../support/folders.js';
import { damagedCopies, outcomeOf } from '../damage.js';
import { ECONOMY } from './support.js';

const FRAGMENTS =
  String.raw`; , = ( ) [ ] { } # ! ? ~ @ @{ ' " $ $( % %{ %} // /* ^ - * / : 0 1 -1 1e308 {+1} {t-2} {-6000} {stst}
  ... end; @model @endogenous @parameters(risk,3) @parameters(b,1) @observables @all_but @log_vars @steady_state_model @if @else @end
  @for @include in strcmp( log( steady_state( beta( __proto__ constructor é 😀`.split(/\s+/);
const EXAMPLE = { 'm.rs': readFileSync(projectPath('models/examples/switching-policy.rs'), 'utf8') };

it.each([
  ['a file with macros', ECONOMY, 'm.rs'],
  ['an included file', ECONOMY, 'parts/names.rs'],
  ['the example', EXAMPLE, 'm.rs'],
])('damaged copies of %s give a finite solution or one clear error', (_, whole, name) => {
  const outcomes = damagedCopies(whole[name], FRAGMENTS, { seed: 7, numRuns: 100 }).map((damaged) => {
    const files = { ...whole, [name]: damaged };
    const recipe = { files: Object.entries(files).map(([path, text]) => ({ path, text })), changes: {} };
    return outcomeOf(files, () => modelFromRecipe(recipe).solve().system.matrices.map(Object.values));
  });
  expect(new Set(outcomes)).toEqual(new Set(['solved', 'refused']));
});
