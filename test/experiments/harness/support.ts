import { replaySamples } from '../../../src/api/experiments.js';
import { engine, mean, study } from '../study.js';

export const SCHEDULE = 'from,to,mood\n1,8,calm\n9,15,wild\n16,22,calm\n';

/** [sample][period]: the rows that `sample CONFIG all` writes. */
export async function samplesOf(config, options = {}) {
  const columns = await replaySamples(config, { engine, ...options });
  const samples = [];
  columns.sample.forEach((sample, row) =>
    (samples[sample - 1] ??= []).push(
      Object.fromEntries(Object.entries(columns).map(([name, own]) => [name, own[row]])),
    ),
  );
  return samples;
}

export const drawn = (settings, files, options) => samplesOf(study(settings, files).config, options);

export function standardError(values) {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}

/** All of the results that must not depend on how the run was cut up. */
export const numbersOf = ({ manifest, cells, tables, figures, byPeriod }) => ({
  samples: manifest.samples,
  cells,
  tables,
  figures,
  byPeriod,
});
