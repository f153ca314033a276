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

/** How a filter takes the moments of a nonlinear function: the extended, the unscented or the cubature way. */
export const RULE_NAMES = ['ekf', 'ukf', 'ckf'] as const;
export type RuleName = (typeof RULE_NAMES)[number];

export interface Family {
  /** The moment rule, which matters only to a model that depends on the state. Default `ekf`. */
  readonly rule?: RuleName;
  /** The family's name as tables show it. Default: as it is typed. */
  readonly label?: string;
  /** Whether it is given the true regime path, which only an experiment has. It then has no order. */
  readonly knowsRegimes?: boolean;
  /** Whether it keeps some histories at random, and merges none. Its order is their number. `tensor` lacks this. */
  readonly resamples?: boolean;
  /** `byHistory`: the system's start depends on all the regimes of a history. */
  branching(order: number, regimes: number, byHistory?: boolean): Branching;
}
