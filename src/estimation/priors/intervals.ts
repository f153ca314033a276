// Priors given as RISE gives them: by an interval, and the mass that lies in it with equal tails outside.
import betaCdf from '@stdlib/math-base-special-betainc';
import gammaQuantile from '@stdlib/math-base-special-gammaincinv';
import logGamma from '@stdlib/math-base-special-gammaln';
import { InputError } from '../../runtime/errors.js';
import {
  bisect,
  createPrior,
  inverseChiSquared,
  type Interval,
  type Prior,
  type PriorFamily,
  uniformPrior,
} from './priors.js';

/** The shapes that are searched. */
const SHAPES: Interval = [1e-2, 1e12];

type Fit = (interval: Interval, tail: number) => Prior;

/** The gamma distribution, in shape and scale, with these quantiles. Their ratio falls as the shape grows. */
function fitGamma([from, to]: Interval, tail: number): { shape: number; scale: number } {
  const ratioAt = (shape: number): number => gammaQuantile(tail, shape, true) / gammaQuantile(tail, shape);
  const shape = bisect(SHAPES, (tried) => ratioAt(tried) > to / from);
  return { shape, scale: to / gammaQuantile(tail, shape, true) };
}

/** x^−power is gamma. A wide interval leaves x without a variance, or even a mean. */
function fitInverseGamma(family: PriorFamily, power: 1 | 2): Fit {
  return ([from, to], tail) => {
    const { shape, scale } = fitGamma([to ** -power, from ** -power], tail);
    const moment = (order: number): number =>
      shape > order / power
        ? scale ** (-order / power) * Math.exp(logGamma(shape - order / power) - logGamma(shape))
        : Infinity;
    const [mean, square] = [moment(1), moment(2)];
    const sd = square < Infinity ? Math.sqrt(square - mean ** 2) : Infinity;
    const centre = sd < Infinity ? mean : Math.sqrt(from * to);
    return { family, mean, sd, centre, ...inverseChiSquared(2 / scale, 2 * shape, power) };
  };
}

/** For each second shape, the first puts the lower tail right; the upper tail then falls as the second grows. */
const fitBeta: Fit = ([from, to], tail) => {
  if (to >= 1)
    throw new InputError(`the interval of a beta prior lies between 0 and 1, but this ends at ${to}.`);
  const firstFor = (b: number): number => bisect(SHAPES, (a) => betaCdf(from, a, b) > tail);
  const b = bisect(SHAPES, (tried) => betaCdf(to, firstFor(tried), tried) < 1 - tail);
  const a = firstFor(b);
  return createPrior({ family: 'beta', mean: a / (a + b), sd: Math.sqrt((a * b) / (a + b + 1)) / (a + b) });
};

const FITS: Record<PriorFamily, Fit> = {
  normal([from, to], tail) {
    // The square of a standard normal is twice a gamma of shape one half.
    const reach = Math.sqrt(2 * gammaQuantile(2 * tail, 0.5, true));
    return createPrior({ family: 'normal', mean: (from + to) / 2, sd: (to - from) / (2 * reach) });
  },
  uniform([from, to], tail) {
    const margin = ((to - from) * tail) / (1 - 2 * tail);
    return uniformPrior([from - margin, to + margin]);
  },
  gamma(interval, tail) {
    const { shape, scale } = fitGamma(interval, tail);
    return createPrior({ family: 'gamma', mean: shape * scale, sd: Math.sqrt(shape) * scale });
  },
  weibull([from, to], tail) {
    const shape = Math.log(Math.log(tail) / Math.log1p(-tail)) / Math.log(to / from);
    const scale = to / (-Math.log(tail)) ** (1 / shape);
    const [first, second] = [1, 2].map((order) => scale ** order * Math.exp(logGamma(1 + order / shape)));
    return createPrior({ family: 'weibull', mean: first, sd: Math.sqrt(second - first ** 2) });
  },
  beta: fitBeta,
  'inverse-gamma': fitInverseGamma('inverse-gamma', 2),
  'inverse-gamma-2': fitInverseGamma('inverse-gamma-2', 1),
};

export function priorInInterval(family: PriorFamily, interval: Interval, mass: number): Prior {
  const [from, to] = interval;
  if (!(from < to))
    throw new InputError(`the prior's interval must run from low to high, not from ${from} to ${to}.`);
  if (!(mass > 0 && (mass < 1 || (mass === 1 && family === 'uniform'))))
    throw new InputError(`the mass in the prior's interval must lie between 0 and 1, but is ${mass}.`);
  if (from <= 0 && family !== 'normal' && family !== 'uniform')
    throw new InputError(`the interval of a ${family} prior lies above 0, but this starts at ${from}.`);
  return { ...FITS[family](interval, (1 - mass) / 2), stated: { interval, mass } };
}
