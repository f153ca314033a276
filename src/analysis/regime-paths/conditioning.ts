// Given that it keeps to a path, a Markov chain is still one, with transitions that vary by period (Doob's
// h-transform). So every filter and smoother runs on it unchanged.
import { InputError } from '../../runtime/errors.js';
import { withCommas } from '../../runtime/sizes.js';
import { indices, maximum, sum, transpose, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { listNames, quote } from '../../runtime/names.js';
import { transitionInto } from '../../system/schedule.js';
import { chainRegimes, type Chain, type SwitchingSystem } from '../../system/system.js';
import type { ImposedPath } from './path.js';

/** Periods × regimes² */
const MAX_TRANSITIONS = 20_000_000;

/** The chains, given the whole of an imposed path. */
export interface Conditioned {
  /** Of the period that the start is about. */
  readonly probabilities: Vector;
  /** [period][from][to] */
  readonly transitions: readonly Matrix[];
  /** Of keeping to the path, before any data are seen. */
  readonly logProbability: number;
}

/** [period][regime]: the regime that is the same but for the chains that the path holds elsewhere. */
export function replacements(chains: readonly Chain[], { regimes }: ImposedPath): number[][] {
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
    const regime = path.regimes[period][index];
    return regime === undefined ? [] : [`${quote(chain.name)} in ${quote(chain.regimes[regime])}`];
  });
  const after = period === 0 ? "the model's start" : "the model's start and the regimes imposed before";
  throw new InputError(
    `the path is impossible in period ${name}: the model gives ${listNames(wanted)} no probability, given ${after}.`,
    path.placeOf(period),
  );
}

/** Q̃_t(i, j) ∝ Q_t(i, j) h_t(j), where h_t(j) = Pr[the path from t on | s_t = j]. Refuses an impossible path. */
export function conditionOnPath(
  system: SwitchingSystem,
  path: ImposedPath,
  periods: readonly string[],
): Conditioned {
  const { initial, chains, regimes } = system;
  const size = periods.length * regimes.length ** 2;
  if (size > MAX_TRANSITIONS) {
    throw new InputError(
      `with imposed regimes, periods × regimes² is ${withCommas(size)}, and the limit is ${withCommas(MAX_TRANSITIONS)}.`,
    );
  }
  const allowed = replacements(chains, path).map((others) => others.map((other, regime) => other === regime));
  const impossible = firstImpossible(system, allowed);
  if (impossible >= 0) refusePath(system, path, impossible, periods[impossible]);

  // In logs, since one regime's chance of a long path may be too small for a number beside another's.
  let logChances: Vector = regimes.map(() => 0);
  const transitions = indices(periods.length)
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
  return { probabilities, transitions, logProbability: logTotal };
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
  { probabilities, transitions }: Conditioned,
): SwitchingSystem {
  return {
    ...system,
    initial: { ...system.initial, probabilities },
    schedule: { ...system.schedule, transition: transitions },
  };
}
