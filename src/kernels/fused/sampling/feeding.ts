// Fills the filter's inputs from a sample, as `host/lanes.ts` does from the host's data.
import { equals, minus, not, plus, smaller, times, type Int } from '../../codegen/integers.js';
import { entry } from '../../codegen/matrices.js';
import { load, multiply, subtract, toReal, type Real } from '../../codegen/reals.js';
import type { Lane, SamplingMemory } from './lane.js';
import { observableLayout } from './shape.js';
import { PASS } from './tables.js';

/** Sets the block of `size` entries that has this number. */
function fill(lane: Lane, name: SamplingMemory, block: Int, size: Int, valueAt: (index: Int) => Real): void {
  const start = lane.code.integer(times(block, size));
  lane.code.loop(0, size, (index) => lane.code.store(lane.pointer(name, plus(start, index)), valueAt(index)));
}

/** Does what `fill` does, with the pass's values, whose blocks begin at `source`. */
function copy(lane: Lane, name: SamplingMemory, block: Int, size: Int, source: Int): void {
  const start = lane.code.integer(plus(source, times(block, size)));
  fill(lane, name, block, size, (index) => load(lane.pointer('values', plus(start, index))));
}

/** Log probabilities that are certain of the true regime of a period. */
function certainOf(lane: Lane, period: Int): (regime: Int) => Real {
  const believed = lane.code.integer(PASS.item('believedRegime', lane.trueRegime(period)));
  return (regime) => multiply(toReal(not(equals(regime, believed))), lane.logZero);
}

export function feedStart(lane: Lane): void {
  const { code } = lane;
  const knowsRegimes = PASS.count('knowsRegimes');
  fill(lane, 'observations', 0, PASS.count('observables'), () => 0);
  code.when(knowsRegimes, () => fill(lane, 'priors', 0, PASS.count('starts'), certainOf(lane, 0)));
  code.when(not(knowsRegimes), () => copy(lane, 'priors', 0, PASS.count('starts'), PASS.count('priorsAt')));
}

export function feedPeriod(lane: Lane, item: Int): void {
  const { code } = lane;
  const period = code.integer(plus(lane.launch.from, item));
  const [regimes, knowsRegimes] = [PASS.count('regimes'), PASS.count('knowsRegimes')];
  const { observations } = lane.truth(period);
  fill(lane, 'observations', plus(period, 1), PASS.count('observables'), (observable) =>
    subtract(
      entry(observations, PASS.item('observed', observable)),
      load(lane.item('values', observableLayout, observable).centre),
    ),
  );
  copy(lane, 'intercepts', period, PASS.count('interceptSize'), PASS.count('interceptsAt'));

  // A filter that knows the regimes is one whose chain is certain to follow their path.
  code.when(knowsRegimes, () => {
    const next = certainOf(lane, smaller(plus(period, 1), minus(PASS.count('length'), 1)));
    code.loop(0, regimes, (from) =>
      fill(lane, 'transitions', plus(times(period, regimes), from), regimes, next),
    );
  });
  code.when(times(not(knowsRegimes), plus(PASS.count('varyingTransition'), not(period))), () =>
    copy(lane, 'transitions', period, times(regimes, regimes), PASS.count('transitionsAt')),
  );
}
