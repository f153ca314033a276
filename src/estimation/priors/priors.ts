// Each family of priors is given by its mean and standard deviation as in Dynare, or by an interval (`intervals.ts`). This file
// finds the family's own parameters from those, and gives its log density.
import logGamma from '@stdlib/math-base-special-gammaln';
import { InputError } from '../../runtime/errors.js';

/** `inverse-gamma` is Dynare's inv_gamma_pdf, for a standard deviation; `inverse-gamma-2` is for a variance. */
export const PRIOR_FAMILIES = [
  'normal',
  'beta',
  'gamma',
  'inverse-gamma',
  'inverse-gamma-2',
  'uniform',
  'weibull',
] as const;
export type PriorFamily = (typeof PRIOR_FAMILIES)[number];
export type Interval = readonly [number, number];

export interface PriorMoments {
  readonly family: PriorFamily;
  readonly mean: number;
  /** May be infinite for the inverse gammas. */
  readonly sd: number;
}

export interface Prior extends PriorMoments {
  /** A value in the thick of it: the mean, unless a heavy tail has carried that off. */
  readonly centre: number;
  /** The interval, if the prior was given by its quantiles. An inverse gamma's mean may then be infinite too. */
  readonly stated?: { readonly interval: Interval; readonly mass: number };
  readonly support: Interval;
  /** Whether the density falls to zero at the finite ends of the support, so that no mode lies there. */
  readonly vanishes: boolean;
  /** −∞ outside the support. */
  logDensity(value: number): number;
  /** @internal The derivative of `logDensity`, within the support. */
  slope(value: number): number;
}

type Shape = Pick<Prior, 'support' | 'vanishes' | 'logDensity' | 'slope'>;

const POSITIVE: Interval = [0, Infinity];
/** A shape parameter that is meant to be 1 comes out a little off it. */
const ABOVE_ONE = 1 + 1e-3;

/** The positive number below which `isTooSmall` holds, to the last digit. */
export function bisect([low, high]: Interval, isTooSmall: (value: number) => boolean): number {
  for (let halving = 0; halving < 70; halving++) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (isTooSmall(middle)) low = middle;
    else high = middle;
  }
  return high;
}

function normal(mean: number, sd: number): Shape {
  const constant = -Math.log(sd * Math.sqrt(2 * Math.PI));
  return {
    support: [-Infinity, Infinity],
    vanishes: true,
    logDensity: (value) => constant - ((value - mean) / sd) ** 2 / 2,
    slope: (value) => (mean - value) / sd ** 2,
  };
}

function beta(mean: number, sd: number, support: Interval = [0, 1]): Shape {
  const [from, to] = support;
  if (!(mean > from && mean < to)) {
    throw new InputError(
      `a beta prior needs a mean between ${from} and ${to}, but found ${mean}. ` +
        'To stretch it over another interval, add "support: [from, to]".',
    );
  }
  const widest = Math.sqrt((mean - from) * (to - mean));
  if (sd >= widest) {
    throw new InputError(
      `a beta prior with mean ${mean} needs an sd below ${widest.toPrecision(4)}, but found ${sd}.`,
    );
  }
  const sum = (widest / sd) ** 2 - 1;
  const a = (sum * (mean - from)) / (to - from);
  const b = sum - a;
  const constant = logGamma(sum) - logGamma(a) - logGamma(b) - (sum - 1) * Math.log(to - from);
  return {
    support,
    vanishes: Math.min(a, b) > ABOVE_ONE,
    logDensity: (value) =>
      value > from && value < to
        ? constant + (a - 1) * Math.log(value - from) + (b - 1) * Math.log(to - value)
        : -Infinity,
    slope: (value) => (a - 1) / (value - from) - (b - 1) / (to - value),
  };
}

function gamma(mean: number, sd: number): Shape {
  const [shape, scale] = [(mean / sd) ** 2, sd ** 2 / mean];
  const constant = -logGamma(shape) - shape * Math.log(scale);
  return {
    support: POSITIVE,
    vanishes: shape > ABOVE_ONE,
    logDensity: (value) => (value > 0 ? constant + (shape - 1) * Math.log(value) - value / scale : -Infinity),
    slope: (value) => (shape - 1) / value - 1 / scale,
  };
}

/** The density of x, where s / x^power is chi-squared with nu degrees of freedom. */
export function inverseChiSquared(s: number, nu: number, power: 1 | 2): Shape {
  const constant = Math.log(power) - logGamma(nu / 2) + (nu / 2) * Math.log(s / 2);
  return {
    support: POSITIVE,
    vanishes: true,
    logDensity: (value) =>
      value > 0 ? constant - ((power * nu) / 2 + 1) * Math.log(value) - s / (2 * value ** power) : -Infinity,
    slope: (value) => ((power * (s / value ** power - nu)) / 2 - 1) / value,
  };
}

/** E x² = s / (nu − 2) and E x = √(s/2) Γ((nu − 1)/2) / Γ(nu/2), which bisection solves for nu. */
function inverseGamma(mean: number, sd: number): Shape {
  if (sd === Infinity) return inverseChiSquared((2 * mean ** 2) / Math.PI, 2, 2);

  const secondMoment = mean ** 2 + sd ** 2;
  const logMeanAt = (excess: number): number =>
    Math.log((secondMoment * excess) / 2) / 2 + logGamma((excess + 1) / 2) - logGamma(excess / 2 + 1);
  // nu − 2 is below mean² / (2 sd²) + 1, and can be as small as a double allows.
  const excess = bisect(
    [Number.MIN_VALUE, (mean / sd) ** 2 + 1],
    (tried) => logMeanAt(tried) < Math.log(mean),
  );
  return inverseChiSquared(secondMoment * excess, excess + 2, 2);
}

function inverseGammaOfVariance(mean: number, sd: number): Shape {
  const ratio = (mean / sd) ** 2;
  return inverseChiSquared(2 * mean * (1 + ratio), 2 * (2 + ratio), 1);
}

/** The ratio of the second moment to the squared mean falls as the shape k grows, and bisection solves it for k. */
function weibull(mean: number, sd: number): Shape {
  const logRatioAt = (k: number): number => logGamma(1 + 2 / k) - 2 * logGamma(1 + 1 / k);
  const k = bisect([1e-2, 1e8], (tried) => logRatioAt(tried) > Math.log1p((sd / mean) ** 2));
  const scale = mean / Math.exp(logGamma(1 + 1 / k));
  return {
    support: POSITIVE,
    vanishes: k > ABOVE_ONE,
    logDensity: (value) =>
      value > 0 ? Math.log(k / scale) + (k - 1) * Math.log(value / scale) - (value / scale) ** k : -Infinity,
    slope: (value) => (k - 1 - k * (value / scale) ** k) / value,
  };
}

function uniform(mean: number, sd: number, given?: Interval): Shape {
  const support = given ?? [mean - Math.sqrt(3) * sd, mean + Math.sqrt(3) * sd];
  const [from, to] = support;
  return {
    support,
    vanishes: false,
    logDensity: (value) => (value >= from && value <= to ? -Math.log(to - from) : -Infinity),
    slope: () => 0,
  };
}

const SHAPES: Record<PriorFamily, (mean: number, sd: number, support?: Interval) => Shape> = {
  normal,
  beta,
  gamma,
  'inverse-gamma': inverseGamma,
  'inverse-gamma-2': inverseGammaOfVariance,
  uniform,
  weibull,
};

export const isOnHalfLine = (family: PriorFamily): boolean =>
  family.includes('gamma') || family === 'weibull';

/** Refuses moments that the family cannot have. `support` stretches a beta prior, and shifts one on a half-line. */
export function createPrior({ family, mean, sd }: PriorMoments, support?: Interval): Prior {
  if (sd === Infinity && !family.startsWith('inverse-gamma')) {
    throw new InputError(`a ${family} prior needs a finite sd.`);
  }
  if (!isOnHalfLine(family)) return { family, mean, sd, centre: mean, ...SHAPES[family](mean, sd, support) };
  const [shift] = support ?? POSITIVE;
  if (mean <= shift)
    throw new InputError(`the ${family} prior needs a mean above ${shift}, but found ${mean}.`);
  const { vanishes, logDensity, slope } = SHAPES[family](mean - shift, sd);
  return {
    family,
    mean,
    sd,
    centre: mean,
    support: [shift, Infinity],
    vanishes,
    logDensity: (value) => logDensity(value - shift),
    slope: (value) => slope(value - shift),
  };
}

export function uniformPrior([from, to]: Interval): Prior {
  return createPrior({ family: 'uniform', mean: (from + to) / 2, sd: (to - from) / Math.sqrt(12) }, [
    from,
    to,
  ]);
}
