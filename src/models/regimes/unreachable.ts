// The ergodic start puts a chain where it ends up, which for a left-to-right chain is seldom what its author meant.
import { listNames, quote } from '../../runtime/names.js';
import { indices } from '../../numerics/linear-algebra.js';
import { reachable } from '../../numerics/reachability.js';
import { chainRegimes, type SwitchingSystem } from '../../system/system.js';

/** A warning for each chain that has regimes which the default start never leads to, in any period. */
export function unreachableRegimes({ chains, initial, transition, schedule }: SwitchingSystem): string[] {
  const transitions = schedule?.transition ?? [transition];
  const all = indices(transition.length);
  const reached = reachable(
    all.filter((regime) => initial.probabilities[regime] > 0),
    (from) => all.filter((to) => transitions.some((Q) => Q[from][to] > 0)),
  );
  return chains.flatMap(({ name, regimes }, chain) => {
    const regimeOf = chainRegimes(chains, chain);
    const held = new Set([...reached].map((joint) => regimes[regimeOf[joint]]));
    const never = regimes.filter((regime) => !held.has(regime)).map(quote);
    if (never.length === 0) return [];
    return (
      `${listNames(never)} of the chain ${quote(name)} can never occur: the default start is the ergodic ` +
      `distribution, from which the chain never leaves ${listNames([...held].map(quote))}. Say where it starts with initial.probabilities.`
    );
  });
}
