import { differentiate, type Node, ONE } from '../../../numerics/graph/index.js';
import { InputError } from '../../../runtime/errors.js';
import { describeLimit, LIMITS } from './limits.js';
import type { ModFile } from './mod-file.js';

/** One derivative: of an equation, with respect to a variable or a shock. */
export interface Entry {
  readonly equation: number;
  readonly variable: number;
  readonly node: Node;
}

export interface Variable {
  readonly name: string;
  /** The declared variable or shock whose steady state it has. */
  readonly source: { readonly kind: 'variable' | 'shock'; readonly index: number };
  /** Whether it stands for the logarithm of that source. */
  readonly isLog: boolean;
}

/**
 * The model with one lead and one lag, in deviations from the steady state:
 *
 *     lead · E x(+1) + current · x + lag · x(-1) + shock · e = 0
 */
export interface FirstOrderForm {
  /** The declared variables, then those that carry long lags, then those that carry long leads. */
  readonly variables: readonly Variable[];
  /** The carriers of leads are never lagged, so the solved system leaves them out. */
  readonly stateCount: number;
  readonly shockCount: number;
  readonly lead: readonly Entry[];
  readonly current: readonly Entry[];
  readonly lag: readonly Entry[];
  readonly shock: readonly Entry[];
}

interface Term extends Omit<Entry, 'variable'> {
  readonly source: Variable['source'];
  readonly shift: number;
}

/** Differentiates the equations, and turns x(-3) into the lag of a variable "x(-2)", and so on. */
export function firstOrderForm(modFile: ModFile): FirstOrderForm {
  const minusOne = modFile.graph.negate(ONE);
  const [lead, current, lag, shock]: Entry[][] = [[], [], [], []];
  const logs = new Set(modFile.logVariables);
  const variables: Variable[] = modFile.variables.map((name, index) => ({
    name,
    source: { kind: 'variable', index },
    isLog: logs.has(name),
  }));
  const positions = new Map(modFile.variables.map((name, index) => [name, index]));

  /** The variable that now equals the source at that shift. A new one brings the equation that says so. */
  function carrier(source: Variable['source'], shift: number): number {
    const base = (source.kind === 'shock' ? modFile.shocks : modFile.variables)[source.index];
    const name = shift === 0 ? base : `${base}(${shift > 0 ? '+' : ''}${shift})`;
    if (positions.has(name)) return positions.get(name)!;
    const carried = locate(source, shift);
    const position = variables.push({ name, source, isLog: logs.has(base) }) - 1;
    checkCount(variables.length, modFile);
    positions.set(name, position);
    current.push({ equation: position, variable: position, node: ONE });
    carried.entries.push({ equation: position, variable: carried.variable, node: minusOne });
    return position;
  }

  function locate(source: Variable['source'], shift: number): { entries: Entry[]; variable: number } {
    if (shift === 0) return { entries: source.kind === 'shock' ? shock : current, variable: source.index };
    return { entries: shift > 0 ? lead : lag, variable: carrier(source, shift - Math.sign(shift)) };
  }

  function enter({ equation, source, shift, node }: Term): void {
    const { entries, variable } = locate(source, shift);
    entries.push({ equation, variable, node });
  }

  const terms = termsOf(modFile, logs);
  terms.filter(({ shift }) => shift <= 0).forEach(enter);
  const stateCount = variables.length;
  // To first order a future shock is its mean.
  terms.filter(({ shift, source }) => shift > 0 && source.kind === 'variable').forEach(enter);
  return { variables, stateCount, shockCount: modFile.shocks.length, lead, current, lag, shock };
}

/** The derivative in log x is x times that in x. */
function termsOf({ graph, equations, occurrences, variables }: ModFile, logs: ReadonlySet<string>): Term[] {
  const isDated = (input: Node): boolean => typeof occurrences.get(input)?.shift === 'number';
  return equations.flatMap(({ residual }, equation) =>
    [...differentiate(graph, residual, isDated)].reverse().map(([input, slope]) => {
      const { kind, index, shift } = occurrences.get(input)!;
      const node =
        kind === 'variable' && logs.has(variables[index]) ? graph.binary('*', slope, input) : slope;
      return { equation, source: { kind, index }, shift: shift as number, node };
    }),
  );
}

function checkCount(count: number, { modelPlace }: ModFile): void {
  if (count <= LIMITS.variables) return;
  const reason = `with its long leads and lags the model has more than ${describeLimit('variables')} variables`;
  throw new InputError(`${reason}, which is the limit.`, modelPlace);
}
