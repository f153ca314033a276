// The test of combinations: seeded models with any mixture of features (`features.ts`), computed in every way that
// the product has (`paths.ts`), and held against exact enumeration (`exact.ts`). To see one case: -t "case 17:".
import { expect, it } from 'vitest';
import { drawCase } from './features.js';
import { writeInputs } from './inputs.js';
import { PATHS } from './paths.js';

const TOLERANCE = 1e-6;

/** Where `actual` departs from `expected`, in which `undefined` stands for anything. */
function differences(actual, expected, place) {
  if (expected === undefined) return [];
  if (
    typeof expected === 'object' &&
    actual &&
    (!Array.isArray(expected) || actual.length === expected.length)
  )
    return Object.entries(expected).flatMap(([key, value]) =>
      differences(actual[key], value, `${place}.${key}`),
    );
  const isClose =
    typeof actual === 'number' && Math.abs(actual - expected) <= TOLERANCE * Math.max(1, Math.abs(expected));
  return isClose || Object.is(actual, expected) ? [] : [`${place} is ${actual}, not ${expected}`];
}

/** One test for each seed, which takes it along the paths that serve it. `chosen` may leave some paths out. */
export function combinationTests(engine, seeds, chosen = () => true) {
  for (const seed of seeds) {
    const draft = drawCase(seed);
    const paths = Object.entries(PATHS)
      .filter(
        ([, { serves, engines }]) =>
          (serves?.(draft) ?? true) && (engines?.includes(engine.info.name) ?? true),
      )
      .filter((_, index, all) => chosen(seed, index, all.length));
    it(`case ${seed}: ${draft.features.join(', ')}`, async () => {
      const inputs = await writeInputs(draft);
      const found = [];
      for (const [name, { run }] of paths) {
        const { actual, expected } = await run(draft, inputs, engine);
        found.push(...differences(actual, expected, `${name}: `).slice(0, 3));
      }
      expect(found).toEqual([]);
    });
  }
}
