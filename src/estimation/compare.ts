import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../runtime/errors.js';
import { readTextFile } from '../runtime/files/files.js';
import { DamagedFileError, parseStored } from '../runtime/config/stored.js';
import {
  compareEvidence,
  type ComparedEstimation,
  type SampledEstimation,
} from './diagnostics/comparison.js';
import { RESULT_FILE, type EstimationResult } from './result.js';

const CURE = 'Estimate with --posterior.';

const figure = z.object({ value: z.number(), standardError: z.number() });
/** What a comparison relies on. */
const storedSchema = z.object({
  model: z.string(),
  filter: z.string(),
  sample: z.object({ from: z.string(), to: z.string(), length: z.int(), skip: z.int() }),
  posterior: z
    .object({
      logMarginalLikelihood: figure,
      logMarginalLikelihoodRenormalised: figure,
      converged: z.boolean(),
      dataFingerprint: z.string(),
    })
    .optional(),
});

export const holdsEstimation = (folder: string): boolean => existsSync(join(folder, RESULT_FILE));

function readSampled(folder: string): SampledEstimation {
  if (!holdsEstimation(folder)) {
    const reason = `there is no ${RESULT_FILE} here. Only folders that "estimate --posterior" has finished can be compared.`;
    throw new InputError(existsSync(folder) ? reason : 'there is no such folder.', { file: folder });
  }
  const file = join(folder, RESULT_FILE);
  const { data } = storedSchema.safeParse(parseStored(readTextFile(file), file));
  if (!data) throw new DamagedFileError(file);
  const { posterior } = data;
  if (!posterior)
    throw new InputError(`this estimation has a mode, but no marginal likelihood. ${CURE}`, { file });
  return { ...data, name: folder, posterior };
}

function toSampled(given: string | EstimationResult, index: number): SampledEstimation {
  if (typeof given === 'string') return readSampled(given);
  const { title, posterior } = given;
  if (posterior) return { ...given, name: title, posterior };
  throw new InputError(
    `estimations: number ${index + 1} has no marginal likelihood. Estimate with "posterior: true".`,
  );
}

/** The marginal likelihoods of sampled estimations, given as results or folders, with their Bayes factors. */
export function compareEstimations(
  estimations: readonly (string | EstimationResult)[],
): ComparedEstimation[] {
  if (!Array.isArray(estimations))
    throw new InputError('estimations: expected a list of results or folders.');
  return compareEvidence(estimations.map(toSampled));
}
