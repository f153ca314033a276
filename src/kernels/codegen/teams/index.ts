// On a GPU, one history's step holds more values than a work-item has registers, and few samples leave the device idle.
// So a large routine is divided among a *team* of work-items. It runs in *legs*, with a barrier after each. A leg has
// a few *parts*, which do not depend on one another, and values pass between legs through the *exchange*, in local memory.
// The formulas are the routine's own. A member takes one part or several, so the size of a team changes no digit.
import { calledRoutines, type Program, type Routine, type Statement } from '../builder.js';
import { equals, type IntVariable } from '../integers.js';
import { load, type Pointer } from '../reals.js';
import { sizeOf } from '../unrolling.js';
import { operationsOf } from './dealing.js';
import { divideSteps, type Division } from './division.js';
import { stepsOf, type Step, type Steps } from './steps.js';

export { PARTS } from './dealing.js';

/** A shorter routine fits the registers, and barriers would take what a team saves. */
const LEAST_OPERATIONS = 300;
/** Where a routine needs this multiple of the room, too few teams would fit, and it is left whole. */
const MOST_ROOMS = 2;
/** A routine that needs more legs is mostly one chain of steps, which a team cannot share. */
const MOST_LEGS = 16;

const PART: IntVariable = { kind: 'variable', name: 'part' };
const inExchange = (index: number): Pointer => ({ memory: { kind: 'exchange', name: 'exchange' }, index });

function writePart(part: readonly Step[], { integers }: Steps, { places, repeated }: Division): Statement[] {
  const [held, needed] = [new Set<string>(), new Set<string>()];
  const body: Statement[] = [];
  function write({ inputs, outputs, statements, integers: own }: Step): void {
    for (const name of inputs) {
      if (held.has(name)) continue;
      held.add(name);
      if (repeated.has(name)) write(repeated.get(name)!);
      else
        body.push({
          kind: 'declare',
          variable: { kind: 'variable', name },
          value: load(inExchange(places.get(name)!)),
        });
    }
    body.push(...statements);
    for (const name of own) needed.add(name);
    for (const name of outputs) {
      held.add(name);
      if (places.has(name))
        body.push({
          kind: 'store',
          pointer: inExchange(places.get(name)!),
          value: { kind: 'variable', name },
        });
    }
  }
  part.forEach(write);

  for (const [name, { value, needs }] of [...integers].reverse()) {
    if (!needed.has(name)) continue;
    for (const earlier of needs) needed.add(earlier);
    body.unshift({ kind: 'integer', variable: { kind: 'variable', name }, value });
  }
  return body;
}

function divide(
  routine: Routine,
  { resident }: Program,
  room: number,
): { legs: Routine[]; size: number } | undefined {
  const steps = stepsOf(routine, resident !== undefined);
  if (!steps || operationsOf(steps.steps) < LEAST_OPERATIONS) return undefined;
  const plan = divideSteps(steps, room);
  if (plan.size > MOST_ROOMS * room || plan.legs.length > MOST_LEGS) return undefined;
  const legs = plan.legs.map((parts, leg) => ({
    name: `${routine.name}Leg${leg}`,
    inputs: [...routine.inputs, PART],
    temporaries: [],
    body: parts.map((part, index): Statement => ({
      kind: 'when',
      condition: equals(PART, index),
      body: writePart(part, steps, plan),
    })),
  }));
  return { legs, size: plan.size };
}

/** Divides each routine that gains by it. An exchange should have at most `room` reals. */
export function inTeams(program: Program, room: number): Program {
  const work = ({ body }: Routine): number => sizeOf(body, Number.MAX_SAFE_INTEGER);
  const [largest, ...others] = calledRoutines(program).sort((first, second) => work(second) - work(first));
  const divided = new Map([[largest, divide(largest, program, room)]]);
  // Otherwise most members would be idle for most of the time.
  if (!divided.get(largest)) return program;
  for (const routine of others) divided.set(routine, divide(routine, program, room));
  const rewrite = (body: readonly Statement[]): Statement[] =>
    body.map((statement) => {
      if (statement.kind !== 'parallel')
        return 'body' in statement ? { ...statement, body: rewrite(statement.body) } : statement;
      const legs = divided.get(statement.routine)?.legs;
      return legs ? { ...statement, team: { legs, parts: legs[0].body.length } } : statement;
    });
  const sizes = [...divided.values()].map((one) => one?.size ?? 0);
  return {
    ...program,
    entries: program.entries.map((entry) => ({ ...entry, body: rewrite(entry.body) })),
    // With an odd size, neighbouring teams' values lie in different banks.
    exchange: Math.max(...sizes) | 1,
  };
}
