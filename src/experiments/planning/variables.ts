// What a config scores: states, chains and vectors of states, and from which period on.
import type { Model } from '../../models/model.js';
import { minimum } from '../../numerics/linear-algebra.js';
import { counted, firstRepeat, quote, unknownName } from '../../runtime/names.js';
import type { Config } from '../config/read.js';

export interface Variables {
  /** Those that have cells. */
  readonly scored: readonly string[];
  /** The states and chains among them, and the states of the vectors. */
  readonly estimated: readonly string[];
}

function checkVectors(config: Config, { states, chains }: Model): void {
  for (const [name, parts] of config.settings.vectors ?? []) {
    if (name === '') config.refuse(['vectors'], 'a name cannot be empty.');
    if (states.includes(name) || chains.some((chain) => chain.name === name))
      config.refuse(['vectors', name], `${quote(name)} also names a state or a chain. Rename the vector.`);
    const [stray, twice] = [parts.findIndex((part) => !states.includes(part)), firstRepeat(parts)];
    if (stray >= 0) config.refuse(['vectors', name, stray], unknownName('state', parts[stray], states));
    if (twice >= 0) config.refuse(['vectors', name, twice], `${quote(parts[twice])} is listed twice.`);
  }
}

export function chooseVariables(config: Config, model: Model): Variables {
  checkVectors(config, model);
  const vectors = config.settings.vectors ?? new Map<string, string[]>();
  const chains = model.chains.map((chain) => chain.name);
  const known = [...model.states, ...chains, ...vectors.keys()];
  const listed = config.settings.variables ?? known;
  listed.forEach((name, index) => {
    if (!known.includes(name))
      config.refuse(['variables', index], unknownName('state or chain', name, known));
    if (model.states.includes(name) && chains.includes(name))
      config.refuse(['variables', index], `${quote(name)} names both a state and a chain. Rename one.`);
  });
  return {
    scored: [...new Set([...listed, ...vectors.keys()])],
    estimated: [
      ...new Set([...listed.filter((name) => !vectors.has(name)), ...[...vectors.values()].flat()]),
    ],
  };
}

/** The first period that is scored, from 0. */
export function firstScored(config: Config): number {
  const { score_from: first = 1, lengths, scored } = config.settings;
  const shortest = minimum([...lengths, ...scored]);
  if (first > shortest) {
    const key = lengths.includes(shortest) ? 'lengths' : 'scored';
    config.refuse(
      ['score_from'],
      `period ${first} lies beyond the ${counted(shortest, 'period')} in "${key}".`,
    );
  }
  return first - 1;
}
