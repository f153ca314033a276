import { InputError, type Place } from '../../../../runtime/errors.js';
import { describeLimit, LIMITS } from '../../dsge/limits.js';

export interface Collection {
  readonly kind: 'array' | 'tuple';
  readonly items: readonly Value[];
}

export type Value = number | string | boolean | Collection;

export const arrayOf = (items: readonly Value[]): Collection => ({ kind: 'array', items });

export function isArray(value: Value): value is Collection & { readonly kind: 'array' } {
  return typeof value === 'object' && value.kind === 'array';
}

/** Dynare's name for the type. */
export function typeOf(value: Value): string {
  if (typeof value === 'object') return value.kind;
  return typeof value === 'number' ? 'real' : typeof value;
}

/** The value as @{…} writes it: numbers have 15 significant digits, as in Dynare. */
export function show(value: Value): string {
  if (typeof value === 'number') return String(Number(value.toPrecision(15)));
  if (typeof value !== 'object') return String(value);
  const items = value.items.map(show).join(', ');
  return value.kind === 'array' ? `[${items}]` : `(${items})`;
}

/** Equal for equal values, and only for them. */
export function keyOf(value: Value): string {
  return JSON.stringify(value);
}

/** Knows the line at hand, and stops a file that asks for too much work. */
export class Guard {
  private steps = 0;

  constructor(public place: Place) {}

  error(reason: string): InputError {
    return new InputError(reason, this.place);
  }

  spend(steps: number): void {
    this.steps += steps;
    if (!(this.steps <= LIMITS.macroSteps)) {
      throw this.error(`the macros take more than ${describeLimit('macroSteps')} steps, which is the limit.`);
    }
  }

  /** Pays for one pass over the whole value, so that [x, x] cannot double in size for nothing. */
  spendOn<Paid extends Value>(value: Paid, depth: number = 0): Paid {
    this.checkNesting(depth);
    this.spend(typeof value === 'string' ? 1 + value.length / 8 : 1);
    if (typeof value === 'object') value.items.forEach((item) => this.spendOn(item, depth + 1));
    return value;
  }

  checkNesting(depth: number): void {
    if (depth <= LIMITS.macroNesting) return;
    throw this.error(`macros are nested more than ${LIMITS.macroNesting} deep, which is the limit.`);
  }

  real(value: Value): number {
    if (typeof value !== 'number') throw this.mismatch('a number', value);
    return value;
  }

  truth(value: Value): boolean {
    if (typeof value !== 'number' && typeof value !== 'boolean') throw this.mismatch('true or false', value);
    return Boolean(value);
  }

  items(value: Value): readonly Value[] {
    if (typeof value !== 'object') throw this.mismatch('an array', value);
    return value.items;
  }

  mismatch(wanted: string, value: Value): InputError {
    return this.error(
      `the macro needs ${wanted} here, not the ${typeOf(value)} ${show(value).slice(0, 40)}.`,
    );
  }
}
