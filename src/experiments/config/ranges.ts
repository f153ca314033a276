// A calibration or a filter model that sweeps a parameter stands for one entry at each of its values.
import { indices, maximum, minimum } from '../../numerics/linear-algebra.js';
import type { KeyPath } from '../../runtime/config/validation.js';
import { firstRepeat, listNames } from '../../runtime/names.js';
import type { Config } from './read.js';
import type { ParameterRange, SweptParameters } from './schema.js';

/** Beyond these digits, two values differ by rounding. */
const DIGITS = 12;
/** A value of a range may move by this share of a step, to be a round number. */
const ROUNDING = 0.005;

/** An entry's place in the sweep that the config declares under the name `sweep`. */
export interface SweptPoint {
  readonly sweep: string;
  readonly parameter: string;
  readonly value: number;
}

/** A calibration or a filter model, with one value for each parameter. */
export interface Entry {
  readonly name: string;
  /** The entry's key in the config. */
  readonly declared: string;
  readonly parameters: ReadonlyMap<string, number>;
  readonly point?: SweptPoint;
}

const rounded = (value: number, digits: number = DIGITS): number => Number(value.toPrecision(digits));

function valuesOf(config: Config, keyPath: KeyPath, { from, to, steps, spacing }: ParameterRange): number[] {
  if (from === to) config.refuse(keyPath, '"from" and "to" are the same. Write the one value alone.');
  if (spacing === 'log' && !(from > 0 && to > 0)) {
    config.refuse(keyPath, 'with "spacing: log", "from" and "to" must be above 0.');
  }
  const at = (step: number): number => {
    const share = step / steps;
    return spacing === 'log' ? from ** (1 - share) * to ** share : from * (1 - share) + to * share;
  };
  const between = indices(steps - 1).map((before) => {
    const [value, slack] = [at(before + 1), ROUNDING * Math.abs(at(before + 1) - at(before))];
    const candidates = [0, ...indices(DIGITS).map((digits) => rounded(value, digits + 1))];
    return candidates.find((round) => Math.abs(round - value) <= slack) ?? value;
  });
  return [from, ...between, to];
}

/** Rising. The true value joins those that lie on both sides of it. */
function withTruth(values: readonly number[], truth: number = NaN): number[] {
  const isNew = values.every((value) => rounded(value) !== rounded(truth));
  const joins = isNew && minimum(values) < truth && truth < maximum(values);
  return [...values, ...(joins ? [truth] : [])].sort((a, b) => a - b);
}

/** The entries that these parameters, at `keyPath`, stand for. `truth` holds the values that a filter ought to believe. */
export function entriesOf(
  config: Config,
  keyPath: KeyPath,
  declared: string,
  given: SweptParameters | null | undefined,
  truth: Readonly<Record<string, number>> = {},
): Entry[] {
  const all = [...(given ?? [])];
  const swept = all.flatMap(([name, own]) => (typeof own === 'number' ? [] : [{ name, own }]));
  const at = (value: number): Map<string, number> =>
    new Map(all.map(([name, own]) => [name, typeof own === 'number' ? own : value]));
  if (swept.length === 0) return [{ name: declared, declared, parameters: at(NaN) }];
  if (swept.length > 1) {
    const names = listNames(swept.map(({ name }) => name));
    config.refuse(
      keyPath,
      `an entry can sweep one parameter, and this has several (${names}). Give each its own entry.`,
    );
  }

  const [{ name: parameter, own }] = swept;
  const values = Array.isArray(own) ? own : valuesOf(config, [...keyPath, parameter], own);
  const twice = firstRepeat(values.map((value) => rounded(value)));
  if (twice >= 0) config.refuse([...keyPath, parameter], `the value ${values[twice]} comes twice.`);
  return withTruth(values, truth[parameter]).map((value) => ({
    name: `${declared}:${parameter}=${rounded(value)}`,
    declared,
    parameters: at(value),
    point: { sweep: declared, parameter, value: rounded(value) },
  }));
}

/** The dimensions in which a config can sweep a parameter. */
export const SWEPT_DIMENSIONS = ['calibration', 'filter_model'] as const;
export type SweptDimension = (typeof SWEPT_DIMENSIONS)[number];
