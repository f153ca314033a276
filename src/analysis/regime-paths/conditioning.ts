// Given that it keeps to a path, a Markov chain is still one, with transitions that vary by period (Doob's
// h-transform). So every filter and smoother runs on it unchanged.
import { InputError } from '../../runtime/errors.js';
import { withCommas } from '../../runtime/sizes.js';
import {
  dot,
  indices,
  maximum,
  sum,
  transpose,
  type Matrix,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { listNames, quote } from '../../runtime/names.js';
import { transitionInto } from '../../system/schedule.js';
import { chainRegimes, type Chain, type SwitchingSystem } from '../../system/system.js';
import type { Held, ImposedPath } from './path.js';

/** The most periods × regimes² that a path may have. */
const MAX_TRANSITIONS = 20_000_000;
/** Probabilities that one move changes by less than this are the ergodic ones. */
const ERGODIC_TOLERANCE = 1e-10;

/** The chains, given the whole of an imposed path. */
export interface Conditioned {
  /** The regimes' probabilities in the period that the start is about. */
  readonly probabilities: Vector;
  /** [period][regime], for the periods before that one, where the start depends on their regimes. */
  readonly allowedBefore?: readonly (readonly boolean[])[];
  /** [period][from][to] */
  readonly transitions: readonly Matrix[];
  /** The log probability that the chains keep to the path, before any data are seen. */
  readonly logProbability: number;
}

/** [period][regime]: the regime that is the same but for the chains that the path holds elsewhere. */
export function replacements(
  chains: readonly Chain[],
  { regimes }: Pick<ImposedPath, 'regimes'>,
): number[][] {
  const regimeOf = transpose(chains.map((_, chain) => chainRegimes(chains, chain)));
  return regimes.map((imposed) =>
    regimeOf.map((own) =>
      chains.reduce(
        (joint, { regimes }, chain) => joint * regimes.length + (imposed[chain] ?? own[chain]),
        0,
      ),
    ),
  );
}

/** [period][regime]: whether the regime agrees with those that are held. */
export const allowedBy = (chains: readonly Chain[], regimes: readonly Held[]): boolean[][] =>
  replacements(chains, { regimes }).map((others) => others.map((other, regime) => other === regime));

const movedOn = (probabilities: Vector, Q: Matrix): number[] =>
  transpose(Q).map((into) => dot(probabilities, into));

/**
 * How many of the rows that supply lags have a regime in the model. The last is period 0, and a chain that starts from
 * its ergodic distribution has been running in all of them.
 */
export function lagRowsWithRegimes(system: SwitchingSystem, lagRows: number): number {
  const { period, probabilities } = system.initial;
  if (period === 1) return 0;
  const next = movedOn(probabilities, transitionInto(system, 0));
  return next.every((own, regime) => Math.abs(own - probabilities[regime]) < ERGODIC_TOLERANCE)
    ? lagRows
    : Math.min(1, lagRows);
}

/** The system, with its start given the regimes that are held in the rows up to period 0. */
function givenEarlier(
  system: SwitchingSystem,
  path: ImposedPath,
  periodName: (period: number) => string,
): { system: SwitchingSystem; logProbability: number } {
  const { initial, chains } = system;
  const rows = path.earlier.slice(path.earlier.length - lagRowsWithRegimes(system, path.earlier.length));
  const first = rows.findIndex((held) => held.some((regime) => regime !== undefined));
  if (first < 0) return { system, logProbability: 0 };

  const allowed = allowedBy(chains, rows.slice(first));
  let [probabilities, logProbability] = [initial.probabilities, 0];
  allowed.forEach((mask, at) => {
    const prior = at === 0 ? probabilities : movedOn(probabilities, transitionInto(system, 0));
    const given = tilted(
      prior,
      mask.map((may) => (may ? 0 : -Infinity)),
    );
    const period = at - allowed.length;
    if (given.logTotal === -Infinity) refusePath(system, path, period, periodName(period));
    [probabilities, logProbability] = [given.probabilities, logProbability + given.logTotal];
  });
  const before = initial.byHistory && { allowedBefore: allowed.slice(0, -1) };
  return { system: { ...system, initial: { ...initial, probabilities, ...before } }, logProbability };
}

/** The first period in which no regime that the path allows can be reached, or −1. */
function firstImpossible(system: SwitchingSystem, allowed: readonly (readonly boolean[])[]): number {
  let reached = system.initial.probabilities.map((probability) => probability > 0);
  return allowed.findIndex((mask, period) => {
    const [Q, before] = [transitionInto(system, period), reached];
    const moves = period >= system.initial.period;
    reached = mask.map(
      (may, to) => may && (moves ? before.some((was, from) => was && Q[from][to] > 0) : before[to]),
    );
    return !reached.includes(true);
  });
}

function refusePath({ chains }: SwitchingSystem, path: ImposedPath, period: number, name: string): never {
  const wanted = chains.flatMap((chain, index) => {
    const regime = (period < 0 ? path.earlier : path.regimes).at(period)![index];
    return regime === undefined ? [] : [`${quote(chain.name)} in ${quote(chain.regimes[regime])}`];
  });
  const isFirst =
    [...path.earlier, ...path.regimes].findIndex((held) => held.some((own) => own !== undefined)) ===
    path.earlier.length + period;
  const after = isFirst ? "the model's start" : "the model's start and the regimes imposed before";
  throw new InputError(
    `the path is impossible in period ${name}: the model gives ${listNames(wanted)} no probability, given ${after}.`,
    path.placeOf(period),
  );
}

/** Q̃_t(i, j) ∝ Q_t(i, j) h_t(j), where h_t(j) = Pr[the path from t on | s_t = j]. Refuses an impossible path. */
export function conditionOnPath(
  free: SwitchingSystem,
  path: ImposedPath,
  periodName: (period: number) => string,
): Conditioned {
  if (free.formulas?.transition)
    throw new InputError(
      'regimes cannot be imposed where the transitions depend on the states, since the chance of a path then has no closed form.',
    );
  const { system, logProbability } = givenEarlier(free, path, periodName);
  const { initial, chains, regimes } = system;
  const size = path.regimes.length * regimes.length ** 2;
  if (size > MAX_TRANSITIONS) {
    throw new InputError(
      `with imposed regimes, periods × regimes² is ${withCommas(size)}, and the limit is ${withCommas(MAX_TRANSITIONS)}.`,
    );
  }
  const allowed = allowedBy(chains, path.regimes);
  const impossible = firstImpossible(system, allowed);
  if (impossible >= 0) refusePath(system, path, impossible, periodName(impossible));

  // In logs, since one regime's chance of a long path may be too small for a number beside another's.
  let logChances: Vector = regimes.map(() => 0);
  const transitions = indices(allowed.length)
    .reverse()
    .map((period) => {
      const Q = transitionInto(system, period);
      logChances = logChances.map((value, regime) => (allowed[period][regime] ? value : -Infinity));
      if (period < initial.period) return Q;
      const rows = Q.map((row) => tilted(row, logChances));
      logChances = rows.map(({ logTotal }) => logTotal);
      return rows.map(({ probabilities }) => probabilities);
    })
    .reverse();
  const { probabilities, logTotal } = tilted(initial.probabilities, logChances);
  return {
    probabilities,
    allowedBefore: initial.allowedBefore,
    transitions,
    logProbability: logProbability + logTotal,
  };
}

/** Probabilities times chances, as shares of their total. If that is 0 the regime is never reached, and any will do. */
function tilted(prior: Vector, logChances: Vector): { probabilities: Vector; logTotal: number } {
  const largest = maximum(logChances.filter((_, regime) => prior[regime] > 0));
  if (largest === -Infinity) return { probabilities: prior, logTotal: -Infinity };
  const weights = prior.map((value, regime) =>
    value > 0 ? value * Math.exp(logChances[regime] - largest) : 0,
  );
  const total = sum(weights);
  return { probabilities: weights.map((weight) => weight / total), logTotal: largest + Math.log(total) };
}

/** The system with its chains conditioned. */
export function alongPath(
  system: SwitchingSystem,
  { probabilities, allowedBefore, transitions }: Conditioned,
): SwitchingSystem {
  return {
    ...system,
    initial: { ...system.initial, probabilities, ...(allowedBefore && { allowedBefore }) },
    schedule: { ...system.schedule, transition: transitions },
  };
}

/**
 * Takes away the moves into regimes that are not `allowed`, which is [period][regime], and rescales nothing. A filter's
 * likelihood is then that of the data and the path together.
 */
export function keepingTo(
  system: SwitchingSystem,
  allowed?: readonly (readonly boolean[])[],
): SwitchingSystem {
  if (!allowed) return system;
  const { initial, schedule } = system;
  const masked = (row: Vector, period: number): Vector =>
    row.map((own, regime) => (allowed[period][regime] ? own : 0));
  const transition = allowed.map((_, period) =>
    transitionInto(system, period).map((row) => masked(row, period)),
  );
  return {
    ...system,
    initial: initial.period === 1 ? { ...initial, probabilities: masked(initial.probabilities, 0) } : initial,
    schedule: { ...schedule, transition },
  };
}
