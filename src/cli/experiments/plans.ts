import { InputError } from '../../runtime/errors.js';
import type { Config } from '../../experiments/config/read.js';
import { planExperiment, type Plan } from '../../experiments/planning/plan.js';
import { note } from '../model-file.js';
import { warn } from '../monitor.js';
import type { Terminal } from '../terminal.js';

/** Checks every config before any is run, and gives each warning once. */
export function planAll(configs: readonly Config[], terminal: Terminal): Plan[] {
  const names = configs.map((config) => config.name.toLowerCase());
  const twice = configs.find((_, index) => names.indexOf(names[index]) !== index);
  if (twice)
    throw new InputError(`two configs are named "${twice.name}", and would share a folder. Run them apart.`);

  const plans = configs.map(planExperiment);

  const models = plans.flatMap((plan) => plan.models);
  for (const message of new Set(models.flatMap((model) => model.notes))) note(terminal, message);
  for (const warning of new Set(plans.flatMap((plan) => plan.warnings))) warn(terminal, warning);
  return plans;
}
