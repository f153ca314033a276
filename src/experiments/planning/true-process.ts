// What the samples follow beyond their model: a schedule of regimes, and heavy-tailed noise.
import { loadPath, resolvePath, type RegimePath } from '../../analysis/regime-paths/path.js';
import { frameOf } from '../../analysis/regime-paths/periods.js';
import { numberedTimeline } from '../../data/timeline.js';
import type { Model } from '../../models/model.js';
import { maximum } from '../../numerics/linear-algebra.js';
import type { KeyPath } from '../../runtime/config/validation.js';
import { pathFrom } from '../../runtime/files/files.js';
import { quote } from '../../runtime/names.js';
import type { HeavyTails } from '../../system/simulation/noise.js';
import type { HeldRegimes } from '../../system/simulation/regime-paths.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Config } from '../config/read.js';
import { readModel } from './models.js';

export interface TrueRegimes {
  readonly held: HeldRegimes;
  readonly file?: string;
  readonly warnings: readonly string[];
}

/** Reads the config's `true_regimes`, whose periods are numbered from 1. */
export async function loadTrueRegimes(config: Config): Promise<TrueRegimes | undefined> {
  const [key, { true_regimes: named, model, lengths }] = [['true_regimes'], config.settings];
  if (named === undefined) return undefined;
  const { chains } = readModel(config, ['model'], model);
  if (chains.length === 0) config.refuse(key, 'the model has no chains.');
  const given = config.dataAt(key) as RegimePath | undefined;
  const file = given ? undefined : pathFrom(config.folderOf(key), named);
  const path = await loadPath(given ?? file!, chains);
  const length = maximum(lengths);
  const frame = frameOf(numberedTimeline(length), { start: 0, end: length, forecast: 0, lagRows: 0 });
  const warnings: string[] = [];
  const { regimes } = resolvePath(path, chains, frame, { onWarning: (warning) => warnings.push(warning) });
  return { held: regimes, file, warnings };
}

const KINDS = ['shocks', 'measurement'] as const;

/** The degrees of freedom of each kind of noise that is heavy: a number, or a parameter's name. */
function writtenDegrees(config: Config): [kind: keyof HeavyTails, degrees: number | string][] {
  return KINDS.flatMap((kind) => {
    const text = config.settings.true_noise?.[kind]?.trim() ?? 'normal';
    if (text.toLowerCase() === 'normal') return [];
    const inner =
      /^t\s*\(\s*(\S+?)\s*\)$/i.exec(text)?.[1] ??
      config.refuse(['true_noise', kind], `expected normal, or such as t(5) or t(nu), not ${quote(text)}.`);
    return [[kind, Number.isFinite(Number(inner)) ? Number(inner) : inner]];
  });
}

/** The parameters that the model takes. The others among these only give degrees of freedom. */
export function forModel(
  config: Config,
  model: Model,
  parameters: ReadonlyMap<string, number> | undefined,
): Map<string, number> {
  const ofNoise = writtenDegrees(config).map(([, degrees]) => degrees);
  return new Map(
    [...(parameters ?? [])].filter(
      ([name]) => !ofNoise.includes(name) || Object.hasOwn(model.parameters, name),
    ),
  );
}

/** One calibration's heavy tails, if it has any. `own` are its parameters, which stand at `keyPath`. */
export function tailsOf(
  config: Config,
  { model, system }: { readonly model: Model; readonly system: SwitchingSystem },
  own: ReadonlyMap<string, number>,
  keyPath: KeyPath,
): HeavyTails | undefined {
  const entries = writtenDegrees(config).map(([kind, written]) => {
    const place = ['true_noise', kind];
    if (!system.matrices[0][kind === 'shocks' ? 'R' : 'g'].at(0)?.length)
      config.refuse(place, `the model has no ${kind === 'shocks' ? 'shocks' : 'measurement errors'}.`);
    const degrees =
      typeof written === 'number'
        ? written
        : (own.get(written) ?? config.settings.parameters?.get(written) ?? model.parameters[written]);
    if (typeof degrees !== 'number')
      config.refuse(
        place,
        `${quote(String(written))} has no value. Give it one under "parameters", or in the model.`,
      );
    if (!(degrees > 2)) {
      const reason = `a t distribution has a variance only with more than 2 degrees of freedom, not ${degrees}.`;
      config.refuse(own.has(String(written)) ? [...keyPath, written] : place, reason);
    }
    return [kind, degrees] as const;
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
