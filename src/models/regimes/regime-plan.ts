import {
  inputsOf,
  type Definition,
  type EquationKey,
  type Layer,
  type MatrixTable,
  type Slot,
} from '../file/specification.js';
import { reachable } from '../../numerics/reachability.js';
import type { ModParameters } from '../mod-parameters.js';

/** How one parameter gets its value. In the override, its own name stands for the value without the override. */
export interface Step {
  readonly name: string;
  readonly base?: Definition;
  readonly override?: Definition;
}

/** One joint regime, ready to be evaluated at any parameter values. */
export interface RegimePlan {
  /** What messages call the regime. A model of one regime has no name for it. */
  readonly name?: string;
  /** Each after those that it reads. */
  readonly steps: readonly Step[];
  readonly matrices: ReadonlyMap<Slot, MatrixTable>;
  readonly equations: Layer['equations'];
  /** The names that stand for states, and the parameters that depend on them. They have no one value. */
  readonly onStates: ReadonlySet<string>;
  readonly modParameters: ModParameters;
  readonly inherited: ReadonlySet<string>;
  /** The inherited parameters that others are computed from. */
  readonly influential: ReadonlySet<string>;
}

/** The steps that must come first. Inherited parameters that no step sets are looked through. */
function prerequisites(
  step: Step,
  steps: ReadonlyMap<string, Step>,
  { modParameters, inherited }: Pick<RegimePlan, 'modParameters' | 'inherited'>,
): string[] {
  const { name, base, override } = step;
  const readsItself = inputsOf(base ?? override).includes(name);
  const direct = [...inputsOf(base), ...inputsOf(override)].filter((other) => other !== name);
  if (readsItself) direct.push(...(inherited.has(name) ? modParameters.inputsOf(name) : [name]));
  const through = (other: string): readonly string[] =>
    steps.has(other) || !inherited.has(other) ? [] : modParameters.inputsOf(other);
  return [...reachable(direct, through)].filter((other) => steps.has(other));
}

/** Follows what each parameter waits for until one comes up again: `a`, `b`, `a`. */
function findCycle(waiting: ReadonlyMap<string, ReadonlySet<string>>): string[] {
  const visited = new Set<string>();
  let [name] = waiting.keys();
  while (!visited.has(name)) {
    visited.add(name);
    [name] = waiting.get(name)!;
  }
  const trail = [...visited];
  return [...trail.slice(trail.indexOf(name)), name];
}

function inOrder(steps: ReadonlyMap<string, Step>, needs: (step: Step) => string[]): Step[] {
  const waiting = new Map([...steps].map(([name, step]) => [name, new Set(needs(step))]));
  const users = new Map([...steps.keys()].map((name): [string, string[]] => [name, []]));
  for (const [name, needed] of waiting) for (const other of needed) users.get(other)!.push(name);

  const ready = [...steps.keys()].filter((name) => waiting.get(name)!.size === 0);
  for (const name of ready) {
    waiting.delete(name);
    for (const user of users.get(name)!) {
      const needed = waiting.get(user)!;
      needed.delete(name);
      if (needed.size === 0) ready.push(user);
    }
  }
  if (waiting.size === 0) return ready.map((name) => steps.get(name)!);

  const cycle = findCycle(waiting);
  const members = cycle.map((name) => steps.get(name)!);
  const culprit = members.find(({ override }) => override)?.override ?? members[0].base!;
  const shown = cycle.length > 10 ? [...cycle.slice(0, 8), '…', cycle[0]] : cycle;
  throw culprit.site.error(`a parameter is defined in terms of itself: ${shown.join(' → ')}.`);
}

/** `overrides` are the layers of the regimes that make up the joint regime. */
export function planRegime(
  base: Layer,
  overrides: readonly Layer[],
  modParameters: ModParameters,
  name?: string,
  onStates: ReadonlySet<string> = new Set(),
): RegimePlan {
  const steps = new Map<string, Step>(
    [...base.parameters].map(([key, definition]) => [key, { name: key, base: definition }]),
  );
  for (const [key, override] of overrides.flatMap(({ parameters }) => [...parameters])) {
    steps.set(key, { name: key, base: base.parameters.get(key), override });
  }
  const inherited = new Set(modParameters.names);
  const equationsOf = (key: EquationKey): Map<string, Definition> =>
    new Map([base, ...overrides].flatMap(({ equations }) => [...equations[key]]));
  return {
    name,
    onStates,
    equations: { dynamics: equationsOf('dynamics'), measurements: equationsOf('measurements') },
    steps: inOrder(steps, (step) => prerequisites(step, steps, { modParameters, inherited })),
    matrices: new Map([base, ...overrides].flatMap(({ matrices }) => [...matrices])),
    modParameters,
    inherited,
    influential: new Set(modParameters.names.flatMap((key) => modParameters.inputsOf(key))),
  };
}
