import { InputError, throwIfCancelled } from '../runtime/errors.js';
import { sum } from '../numerics/linear-algebra.js';
import { byName, listNames } from '../runtime/names.js';
import type { Monitoring } from '../runtime/progress.js';
import type { ExperimentResults, Manifest } from './results.js';
import { readShardBatches, readShardRecord, type ShardRecord } from './shards.js';
import { summarise } from './statistics/summarise.js';
import { Tally } from './statistics/tally.js';

interface GivenShard extends ShardRecord {
  readonly folder: string;
}

/** What the shards of one run have in common, in the order in which a difference is best explained. */
const COMMON: readonly (readonly [string, (given: GivenShard) => string | number])[] = [
  ['seed', ({ manifest }) => String(manifest.seed)],
  ['sample count', ({ manifest }) => manifest.samples],
  ['number of shards', ({ shard }) => shard.count],
  ['version', ({ manifest }) => manifest.versions.regimelab],
  ['fingerprint of config and model', ({ manifest }) => manifest.fingerprint],
  ['precision', ({ manifest }) => manifest.precision],
];

/** The odd one out is judged against the majority, whatever the order of the folders. */
function refuseForeign(shards: readonly GivenShard[]): void {
  const runs = byName(shards, (given) => JSON.stringify(COMMON.map(([, read]) => read(given))));
  if (runs.size === 1) return;
  const [usual, foreign] = [...runs.values()].sort((a, b) => b.length - a.length).map((run) => run[0]);
  const [what, read] = COMMON.find(([, value]) => value(foreign) !== value(usual))!;
  throw new InputError(
    `${foreign.folder} is from another run: its ${what} is ${read(foreign)}, but that of ${usual.folder} is ${read(usual)}.`,
  );
}

function inOrder(shards: readonly GivenShard[]): GivenShard[] {
  const { count } = shards[0].shard;
  const byIndex = new Map<number, GivenShard>();
  for (const given of shards) {
    const { index } = given.shard;
    const twin = byIndex.get(index);
    if (twin) {
      throw new InputError(`shard ${index}/${count} is given twice: ${twin.folder} and ${given.folder}.`);
    }
    byIndex.set(index, given);
  }
  const indices = Array.from({ length: count }, (_, at) => at + 1);
  const missing = indices.filter((index) => !byIndex.has(index)).map((index) => `${index}/${count}`);
  if (missing.length === 1) throw new InputError(`shard ${missing[0]} is missing.`);
  if (missing.length > 1) throw new InputError(`shards ${listNames(missing)} are missing.`);
  return indices.map((index) => byIndex.get(index)!);
}

function mergedManifest(shards: readonly GivenShard[]): Manifest {
  const manifests = shards.map((given) => given.manifest);
  const total = (key: 'seconds' | 'reusedSamples'): number =>
    Number(sum(manifests.map(({ timings }) => timings[key])).toFixed(3));
  return {
    ...manifests[0],
    device: listNames([...new Set(manifests.map(({ device }) => device))]),
    shards: shards.length,
    timings: {
      finished: new Date().toISOString(),
      seconds: total('seconds'),
      reusedSamples: total('reusedSamples'),
    },
  };
}

/** The results of one run, from the folders of all its shards in any order. */
export async function mergeShards(
  folders: readonly string[],
  { onWarning, signal }: Monitoring = {},
): Promise<ExperimentResults> {
  if (folders.length === 0) throw new InputError('name the folders of the shards.');
  const unordered = folders.map((folder) => ({ ...readShardRecord(folder), folder }));
  refuseForeign(unordered);
  const shards = inOrder(unordered);

  const [{ design, manifest, paths, warnings }] = shards;
  const tally = new Tally(design!, manifest.precision);
  for (const given of shards) {
    throwIfCancelled(signal);
    for await (const batch of readShardBatches(given.folder, given)) if (tally.add(batch)) break;
    if (tally.hasEnough) break;
  }

  const engines = [...new Set(shards.map(({ manifest }) => manifest.engine))];
  const mixed =
    engines.length > 1 ? [`the shards ran on ${engines.join(' and ')}, whose last digits may differ.`] : [];
  for (const warning of mixed) onWarning?.(warning);
  return summarise(tally, { manifest: mergedManifest(shards), paths, warnings: [...warnings, ...mixed] });
}
