import { InputError } from '../../runtime/errors.js';
import type { Config } from '../../experiments/config/read.js';
import { openPlan, type ExperimentPlan } from '../../experiments/planning/plan.js';
import { note } from '../model-file.js';
import { warn } from '../monitor.js';
import type { Terminal } from '../terminal.js';

/** Checks every config before any is run, and gives each warning once. */
export async function planAll(configs: readonly Config[], terminal: Terminal): Promise<ExperimentPlan[]> {
  const names = configs.map((config) => config.name.toLowerCase());
  const twice = configs.find((_, index) => names.indexOf(names[index]) !== index);
  if (twice)
    throw new InputError(`two configs are named "${twice.name}", and would share a folder. Run them apart.`);

  const plans: ExperimentPlan[] = [];
  for (const config of configs) plans.push(await openPlan(config, terminal.signal));

  const notes = plans.flatMap(({ models, inputs }) =>
    [...models, ...(inputs.table ? [inputs.table] : [])].flatMap((read) => read.notes),
  );
  for (const message of new Set(notes)) note(terminal, message);
  for (const warning of new Set(plans.flatMap((plan) => plan.warnings))) warn(terminal, warning);
  return plans;
}
