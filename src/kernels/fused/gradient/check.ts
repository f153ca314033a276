// After a diffuse start, the filter proper runs once the gradient has been found, and its results stand. Where they
// differ from those of `limit.ts`, that has lost digits, and the sample's gradient becomes NaN.
import { equals, plus } from '../../codegen/integers.js';
import { absolute, add, less, load, multiply, NOT_A_NUMBER, select, subtract } from '../../codegen/reals.js';
import { whenAny } from '../diffuse/lanes.js';
import type { ForEach } from '../recursions/succession.js';
import type { Workspace } from '../recursions/workspace.js';
import { setting } from '../settings.js';
import { checkOf, forEachDerivative } from './memory.js';

/** The two log densities of a period may differ by this share of their size. */
const AGREEMENT = 1e-7;

function rememberDensity(space: Workspace): void {
  space.code.store(checkOf(space).logDensity, load(space.result().logDensity));
}

function compareDensities(space: Workspace): void {
  const { code } = space;
  const { logDensity, differs } = checkOf(space);
  const proper = code.real(load(space.result().logDensity));
  const agrees = less(
    absolute(subtract(proper, load(logDensity))),
    multiply(AGREEMENT, add(1, absolute(proper))),
  );
  code.store(differs, select(agrees, load(differs), 1));
}

function discardGradient(space: Workspace): void {
  const { code } = space;
  const differs = code.real(load(checkOf(space).differs));
  whenAny(code, differs, () =>
    forEachDerivative(space, (derivative) =>
      code.store(derivative, select(less(0, differs), NOT_A_NUMBER, load(derivative))),
    ),
  );
}

/** Writes one period of the check, around the phases of the filter proper. */
export function checkPeriod({ time }: Workspace, forEach: ForEach, filter: () => void): void {
  forEach(1, 'rememberDensity', rememberDensity);
  filter();
  forEach(1, 'compareDensities', compareDensities);
  forEach(equals(plus(time.period, 1), setting('length')), 'discardGradient', discardGradient);
}
