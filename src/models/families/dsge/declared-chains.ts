import type { ModelDocument } from '../../file/schema.js';
import { Site } from '../../file/site.js';
import type { ModFile } from './mod-file.js';

/** A model file with the chains, regressors and expansion that its equations declare. Its own chain of the same name wins. */
export function withDeclaredChains(
  document: ModelDocument,
  site: Site,
  { chains = [], regressors = [], expansion }: ModFile,
): { document: ModelDocument; site: Site } {
  const declared = chains.map(({ name, transition, regimes }) => {
    const values = [...regimes].map(([regime, parameters]) => [regime, new Map(parameters)] as const);
    return [name, { transition, regimes: new Map(values) }] as const;
  });
  const places = new Map(
    chains.filter(({ name }) => !document.chains?.has(name)).map(({ name, place }) => [name, place]),
  );
  return {
    document: {
      ...document,
      chains: new Map([...declared, ...(document.chains ?? [])]),
      regressors: [...new Set([...regressors, ...(document.regressors ?? [])])],
      expansion: document.expansion ?? expansion,
    },
    site: new Site(
      (keyPath) => (keyPath[0] === 'chains' && places.get(String(keyPath[1]))) || site.at(...keyPath).place,
    ),
  };
}
