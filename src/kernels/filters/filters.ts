import { InputError } from '../../runtime/errors.js';

/** `known-regimes` is the Kalman filter given the true regime path; its order is 1. */
export interface Filter {
  readonly family: 'imm' | 'gpb' | 'known-regimes';
  readonly order: number;
}

export const MAX_HISTORIES = 65_536;

/** Reads `imm(1)`, `GPB(2)` or `known-regimes`. */
export function parseFilter(text: string): Filter {
  const name = text.replaceAll(/\s/g, '').toLowerCase();
  if (name === 'known-regimes') return { family: name, order: 1 };

  const match = /^(imm|gpb)\(([1-9]\d{0,8})\)$/.exec(name);
  if (!match) {
    throw new InputError(
      `"${text}" is not a filter. Write imm(N) or gpb(N) with N from 1 or, in an experiment, known-regimes.`,
    );
  }
  return { family: match[1] === 'imm' ? 'imm' : 'gpb', order: Number(match[2]) };
}

export function filterName({ family, order }: Filter): string {
  return family === 'known-regimes' ? family : `${family}(${order})`;
}

/** The number of regime histories that the filter tracks. Refuses a filter that is beyond the limit. */
export function countHistories(filter: Filter, regimes: number): number {
  const histories = regimes ** filter.order;
  if (histories > MAX_HISTORIES) {
    throw new InputError(
      `${filterName(filter)} on ${regimes} regimes tracks ${regimes}^${filter.order} histories, ` +
        `and the limit is ${MAX_HISTORIES}. Use a lower order.`,
    );
  }
  return histories;
}
