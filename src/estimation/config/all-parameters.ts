// What `estimate: all` stands for.
import { configOf } from '../../runtime/config/config.js';
import type { Model } from '../../models/model.js';
import { namesInLayout, type RegressionLayout } from '../../models/regression-layout.js';
import { branchAt, documentOf } from '../../models/model-document.js';
import type { Config } from './read.js';

/** The config with an entry for each of the model's own parameters, but those that it fixes or the model file computes. */
export function withAllParameters(config: Config, { regression, recipe }: Model): Config {
  if (!regression) {
    config.refuse(
      ['estimate'],
      '"all" is for a model with "autoregression". List the parameters, each with a prior or a range.',
    );
  }
  const { settings } = config;
  const written = branchAt(documentOf(recipe), 'parameters');
  const free = namesInLayout(regression).filter(
    (name) => !settings.parameters?.has(name) && typeof written.get(name) !== 'string',
  );
  return configOf({
    ...config,
    settings: { ...settings, estimate: new Map(free.map((name) => [name, {}])) },
  });
}

/** The layout, if nothing in the config or the model file tells its regimes apart. */
export function exchangeableLayout(
  { estimatesAll, settings }: Config,
  model: Model,
): RegressionLayout | undefined {
  const { regression, recipe } = model;
  if (!estimatesAll || !regression || settings.orderings.length > 0 || documentOf(recipe).has('initial'))
    return undefined;
  return namesInLayout(regression).length === settings.estimate?.size ? regression : undefined;
}
