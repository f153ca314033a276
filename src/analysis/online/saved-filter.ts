// What an open filter saves: plain JSON, whose size does not grow with the periods.
import { z } from 'zod';
import { FORMAT_VERSION, parseStored } from '../../runtime/config/stored.js';
import { InputError } from '../../runtime/errors.js';
import { checksum } from '../../runtime/fingerprint.js';
import { oncePerObject } from '../../runtime/lazy.js';
import type { Model } from '../../models/model.js';

const PLACE = { file: 'resume' };

const numbers = z.array(z.number());
const withGaps = z.array(z.number().nullable());
const matrix = z.array(numbers);

/** A diffuse part is in `start`. Version 0.2 saved it as `diffuse`, the infinite part of the covariance. */
const mixture = z.object({
  mean: numbers,
  covariance: matrix,
  diffuse: matrix,
  start: z
    .object({
      X: matrix,
      rows: matrix,
      variances: numbers,
      unknown: numbers,
      cancellation: numbers,
    })
    .optional(),
});

const schema = z.object({
  formatVersion: z.literal(FORMAT_VERSION),
  model: z.string(),
  filter: z.string(),
  /** The calls of `update` so far. */
  rows: z.int().min(0),
  logLikelihood: z.number(),
  /** The last rows that were given, oldest first: as many as lags need. */
  recent: z.array(withGaps),
  /** The regressors of the first and of the last period filtered, each followed by its lags. */
  regressors: z.object({ first: numbers, last: numbers }).optional(),
  /** The observations of the last period filtered. */
  observations: withGaps.optional(),
  /** The filter's belief as the last period began. It is absent if that period was the first. */
  belief: z
    .object({
      states: z.array(z.string()),
      mixtures: z.array(mixture),
      logPriors: numbers,
    })
    .optional(),
});

export type SavedContent = z.output<typeof schema>;

/** Pass it to `openFilter` as `resume`, as it is or after `JSON.stringify` and `JSON.parse`. */
export interface SavedFilter {
  readonly formatVersion: number;
}

/** A checksum of the model's text and of what was changed in it, but not of its path. Every version must give the same. */
export const identityOf = oncePerObject(({ recipe: { files, changes } }: Model) => {
  const sorted = (values: object = {}): unknown =>
    Object.entries(values).sort(([a], [b]) => (a < b ? -1 : 1));
  const texts = files.map(({ text }) => text.replaceAll('\r\n', '\n'));
  return { checksum: checksum(JSON.stringify([texts, sorted(changes.parameters), sorted(changes.pin)])) };
});

export function refuseDamaged(): never {
  throw new InputError('this is not what save() returned, or it was changed since.', PLACE);
}

/** Refuses what another model saved, or a later version. */
export function readSaved(saved: unknown, model: Model): SavedContent {
  if (typeof (saved as Partial<SavedFilter> | null)?.formatVersion !== 'number') refuseDamaged();
  const content = schema.safeParse(parseStored(JSON.stringify(saved), PLACE.file)).data ?? refuseDamaged();
  if (content.model === identityOf(model).checksum) return content;
  throw new InputError('this was saved with another model, or with other parameters.', PLACE);
}
