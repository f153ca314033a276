import { Dense, distance, largest, solveInPlace, solveLeastSquares } from './dense.js';
import { type Complex, eigenvalues } from './eigenvalues.js';
import { indices, sum } from './linear-algebra.js';

/** The linear system before · y = after · y(+1). Its roots λ make before − λ · after singular, and may be infinite. */
export interface Pencil {
  readonly before: Dense;
  readonly after: Dense;
}

/** Any number that is not a root will do. */
const SHIFT = -0.7390851332151607;

/** Rounding scatters the copies of a repeated root no further than this. */
const SCATTER = 0.02;
/** It scatters them evenly round the root, so that the squares of their departures, as complex numbers, cancel. */
const CANCELLED = 1e-11;

const MAX_SIGN_STEPS = 100;

/** The moduli of the roots, smallest first; undefined if every number is a root. */
export function pencilModuli({ before, after }: Pencil): number[] | undefined {
  const inverted = after.copy();
  const isRegular = solveInPlace(before.copy().addScaled(after, -SHIFT), inverted);
  if (!isRegular || !(largest(inverted.values) < 1e100)) return undefined;
  if (inverted.rows === 0) return [];
  // A root is SHIFT + 1/μ for an eigenvalue μ of (before − SHIFT · after)⁻¹ after.
  const modulus = ([real, imaginary]: Complex): number =>
    Math.hypot(1 + SHIFT * real, SHIFT * imaginary) / Math.hypot(real, imaginary);
  return eigenvalues(inverted)
    .map((value, _, all) => modulus(Math.abs(modulus(value) - 1) < SCATTER ? gathered(value, all) : value))
    .sort((first, second) => first - second);
}

/** A root of multiplicity k keeps only 1/k of its digits, but the mean of its copies keeps all. */
function gathered(value: Complex, all: readonly Complex[]): Complex {
  const gap = ([real, imaginary]: Complex): number => Math.hypot(real - value[0], imaginary - value[1]);
  const near = all.filter((other) => gap(other) < SCATTER).sort((first, second) => gap(first) - gap(second));
  for (; near.length > 1; near.pop()) {
    const [x, y] = [0, 1].map((part) => sum(near.map((other) => other[part])) / near.length);
    const real = sum(near.map(([a, b]) => (a - x) ** 2 - (b - y) ** 2));
    const imaginary = sum(near.map(([a, b]) => 2 * (a - x) * (b - y)));
    if (Math.hypot(real, imaginary) <= CANCELLED) return [x, y];
  }
  return value;
}

/**
 * The K for which the columns of [I; K] span the solutions that belong to the `count` roots within `radius`, if there
 * is one. The Cayley transform takes these roots to the left half plane, where the matrix sign function S is −1.
 */
export function innerSubspace({ before, after }: Pencil, radius: number, count: number): Dense | undefined {
  const size = before.rows;
  if (count === 0 || count === size) return new Dense(size - count, count);
  const cayley = before.copy().addScaled(after, radius);
  const sign = solveInPlace(before.copy().addScaled(after, -radius), cayley) && matrixSign(cayley);
  if (!sign) return undefined;

  // (S + I) [I; K] = 0
  const all = indices(size);
  for (const index of all) sign.add(index, index, 1);
  return solveLeastSquares(sign.pick(all, count, size - count), sign.pick(all, 0, count))?.scale(-1);
}

/** Roberts's iteration S ← (S + S⁻¹) / 2, until rounding stops its progress. */
function matrixSign(matrix: Dense): Dense | undefined {
  let [sign, lastChange] = [matrix, Infinity];
  for (let step = 0; step < MAX_SIGN_STEPS; step++) {
    const next = Dense.identity(sign.rows);
    if (!solveInPlace(sign.copy(), next)) return undefined;
    next.addScaled(sign, 1).scale(0.5);
    const change = distance(next.values, sign.values) / largest(next.values);
    if (change < 1e-14 || (change < 1e-6 && change >= lastChange)) return next;
    [sign, lastChange] = [next, change];
  }
  return sign;
}
