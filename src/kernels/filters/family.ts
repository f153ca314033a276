import type { Code } from '../codegen/builder.js';
import type { Int } from '../codegen/integers.js';
import type { Real } from '../codegen/reals.js';

/** A history is a number in base h, with the newest regime as its last digit. */
export interface Branching {
  readonly histories: number;
  /** The Gaussians that a period's histories merge into, and that the next one's Kalman steps start from. */
  readonly mixtures: number;
  /** Histories that differ only in a regime about to be forgotten have the same future: they are a group. */
  readonly groups: number;
  /** Different predictions of period 1. */
  readonly starts: number;
  /** 1 where each next regime has a mixture of its own. Otherwise a mixture branches into every regime. */
  readonly interacting: number;
  /** 1 where one mixture stands for all regimes. */
  readonly pooled: number;
}

/** What the making of one mixture can read and write. Probabilities are in logs. */
export interface Collapse extends Readonly<Record<'mixture' | 'histories' | 'period', Int>> {
  readonly code: Code;
  readonly regimes: number;
  posterior(history: Int): Real;
  transition(from: Int, to: Int): Real;
  /** Makes the mixture from these histories, with shares that are not in logs and sum to 1. */
  merge(parents: readonly Int[], shares: readonly Real[]): void;
  /** Sets Pr[H_{t+1} | Y_t] of a history that starts from the mixture. */
  setPrior(history: Int, value: Real): void;
}

export interface Family {
  /** As tables show it. Default: as it is typed. */
  readonly label?: string;
  /** Whether it is given the true regime path, which only an experiment has. It then has no order. */
  readonly knowsRegimes?: boolean;
  branching(order: number, regimes: number): Branching;
  /** Replaces the merging of histories by their probabilities. Only the fused engines run it. */
  collapse?(phase: Collapse): void;
}
