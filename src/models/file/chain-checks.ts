import { counted, firstRepeat, quote } from '../../runtime/names.js';
import { jointRegimeNames } from '../../system/chains.js';
import { MAX_CHAINS, MAX_MATRIX_ENTRIES, MAX_REGIMES } from '../../system/limits.js';
import { countRegimes, type Chain } from '../../system/system.js';
import type { Site } from './site.js';
import type { ChainSpecification, Declarations } from './specification.js';

/** Refuses chains whose names clash, or whose joint regimes are beyond the limits. */
export function checkRegimes(
  chains: readonly Chain[],
  site: Site,
  { states, observables, shocks = [] }: Declarations,
): void {
  if (chains.length > MAX_CHAINS) throw site.error(`the limit is ${counted(MAX_CHAINS, 'chain')}.`);
  for (const { name, regimes } of chains) {
    if (regimes.length === 0) throw site.at(name, 'regimes').error('a chain needs at least one regime.');
    if (name === '' || regimes.includes('')) throw site.at(name).error('chains and regimes need names.');
    if (states.includes(name)) {
      throw site.at(name).error('a state has this name too, and results could not tell them apart.');
    }
  }
  const count = countRegimes(chains);
  if (count > MAX_REGIMES) {
    throw site.error(`the chains make ${counted(count, 'joint regime')}, but the limit is ${MAX_REGIMES}.`);
  }
  const side = Math.max(states.length, observables.length, shocks.length);
  if (count * side ** 2 > MAX_MATRIX_ENTRIES) {
    const limit = counted(MAX_MATRIX_ENTRIES, 'entry', 'entries');
    throw site.error(
      `${count} joint regimes with matrices of ${side} × ${side} are beyond the limit of ${limit}.`,
    );
  }
  const names = jointRegimeNames(chains);
  const repeated = firstRepeat(names);
  if (repeated >= 0) throw site.error(`two joint regimes would both be named ${quote(names[repeated])}.`);
}

/** Otherwise the value in a joint regime would depend on the order of the chains. */
export function refuseRivalChains(chains: readonly ChainSpecification[]): void {
  const owners = new Map<string, string>();
  for (const { name, layers } of chains) {
    for (const { parameters, matrices, equations } of layers) {
      const replaced = [
        ...[...parameters].map(([key, { site }]) => [`the parameter ${quote(key)}`, site] as const),
        ...[...matrices].map(([key, { site }]) => [`the matrix ${key}`, site] as const),
        ...Object.entries(equations).flatMap(([key, rows]) =>
          [...rows].map(([row, { site }]) => [`the ${key} of ${quote(row)}`, site] as const),
        ),
      ];
      for (const [what, site] of replaced) {
        const owner = owners.get(what) ?? name;
        owners.set(what, owner);
        if (owner === name) continue;
        const cure = 'Give each chain a parameter of its own, and combine the two in an expression.';
        throw site.error(`the chains ${quote(owner)} and ${quote(name)} both set ${what}. ${cure}`);
      }
    }
  }
}
