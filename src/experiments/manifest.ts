import { basename, dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { isBundled } from '../runtime/bundled.js';
import { packagePath, packageVersion } from '../runtime/package.js';
import { FORMAT_VERSION } from '../runtime/config/stored.js';
import { isMapping, type KeyPath } from '../runtime/config/validation.js';
import type { EngineInfo } from '../kernels/engine.js';
import type { Config } from './config/read.js';
import type { ExperimentPlan } from './planning/plan.js';
import type { Manifest } from './results.js';

/** Relative to the config where the file lies near it. Else its bundled name or its name alone. */
function portablePath(config: Config, path: string): string {
  const from = (folder: string): string => relative(resolve(folder), resolve(path)).split(sep).join('/');
  const own = from(config.folder);
  const climbs = own.split('/').filter((part) => part === '..');
  const shared = resolve(config.folder, ...climbs);
  if (!isAbsolute(own) && climbs.length <= 2 && shared !== dirname(shared)) return own;
  return isBundled(path) ? from(packagePath()).replace(/^models\//, '') : basename(path);
}

function isPathKey(keyPath: KeyPath): boolean {
  const pattern = keyPath.length === 3 ? [keyPath[0], '*', keyPath[2]] : keyPath;
  if (keyPath[0] === 'outside_filters') return true;
  return ['model', 'regressors', 'true_regimes', 'published.file', 'filter_models.*.model'].includes(
    pattern.join('.'),
  );
}

function plainSettings(config: Config, value: unknown, keyPath: KeyPath): unknown {
  if (typeof value === 'string' && isPathKey(keyPath) && !config.dataAt(keyPath)) {
    return portablePath(config, resolve(config.folderOf(keyPath), value));
  }
  if (Array.isArray(value)) return value.map((entry, at) => plainSettings(config, entry, [...keyPath, at]));
  if (!isMapping(value)) return value;
  const entries = value instanceof Map ? [...(value as Map<string, unknown>)] : Object.entries(value);
  return Object.fromEntries(
    entries
      .filter(([key]) => keyPath.length > 0 || (key !== 'extends' && key !== '$schema'))
      .map(([key, entry]) => [key, plainSettings(config, entry, [...keyPath, key])]),
  );
}

export function createManifest(
  plan: ExperimentPlan,
  { name: engine, device, precision, threads }: EngineInfo,
  timings: Omit<Manifest['timings'], 'finished'>,
): Manifest {
  const { config } = plan;
  const { title = config.name, description, seed } = config.settings;
  // Models that were built in memory share a name.
  const files = new Map(
    plan.models.flatMap(({ recipe }) =>
      recipe.files.map((file) => [`${resolve(file.path)}\n${file.text}`, file]),
    ),
  );
  const { changes } = config.modelAt(['model'])?.recipe ?? {};
  return {
    formatVersion: FORMAT_VERSION,
    name: config.name,
    title,
    ...(description !== undefined && { description }),
    seed,
    samples: plan.samples,
    burnIn: plan.passes[0].calibration.source.burnIn,
    overrides: config.overrides,
    fingerprint: plan.fingerprint,
    ...(plan.inputs.fingerprint && { regressorsFingerprint: plan.inputs.fingerprint }),
    versions: { regimelab: packageVersion(), node: process.versions.node },
    engine,
    device,
    precision,
    threads,
    timings: { finished: new Date().toISOString(), ...timings, seconds: Number(timings.seconds.toFixed(3)) },
    config: plainSettings(
      config,
      { ...config.settings, filters: plan.filters, variables: plan.variables },
      [],
    ) as Manifest['config'],
    model: {
      files: [...files.values()].map(({ path, text }) => ({ path: portablePath(config, path), text })),
      ...(changes && { changes }),
    },
  };
}

/** The plan's warnings as results keep them, without the folders of this machine. */
export function portableWarnings({ config, models, files, warnings }: ExperimentPlan): string[] {
  const paths = new Set([...files, ...models.flatMap(({ recipe }) => recipe.files.map((file) => file.path))]);
  return warnings.map((warning) =>
    [...paths].reduce((text, path) => text.replaceAll(path, () => portablePath(config, path)), warning),
  );
}
