// Says which of a routine's steps must come before which, and which are cheaper to repeat than to pass on.
import type { Step, Steps } from './steps.js';

/** A value that so many steps read is loaded from global memory once, and then passed on like a computed one. */
const OFTEN_READ = 6;

export interface Order {
  /** Each step needs these steps before it, and has those behind it that need it. */
  readonly before: ReadonlyMap<Step, readonly Step[]>;
  readonly behind: ReadonlyMap<Step, readonly Step[]>;
  /** By the value that they give, these steps are taken by each part that needs them. */
  readonly repeated: ReadonlyMap<string, Step>;
  /** Each step comes just before the first store that needs it. Steps that no store needs are left out. */
  readonly byNeed: readonly Step[];
}

/** Says whether a step only multiplies two values. */
const isSingle = ({ statements: [first, ...rest], operations }: Step): boolean =>
  rest.length === 0 &&
  operations === 1 &&
  first.kind === 'declare' &&
  typeof first.value === 'object' &&
  first.value.kind === 'multiply' &&
  [first.value.left, first.value.right].every((side) => typeof side === 'object' && side.kind === 'variable');

export function orderOf({ steps, written }: Steps): Order {
  const sources = new Map(steps.flatMap((step) => step.outputs.map((name) => [name, step] as const)));
  const needs = (step: Step): Step[] => [
    ...[...step.inputs].map((name) => sources.get(name)!),
    ...step.after,
  ];
  const needed = new Set<Step>();
  const readers = new Map<Step, Step[]>(steps.map((step) => [step, []]));
  function visit(step: Step): void {
    if (needed.has(step)) return;
    for (const earlier of new Set(needs(step))) {
      visit(earlier);
      readers.get(earlier)!.push(step);
    }
    needed.add(step);
  }
  steps.filter(({ stores }) => stores).forEach(visit);

  const repeated = new Set<Step>();
  const isRepeated = (step: Step): boolean => repeated.has(step);
  for (const step of needed) {
    const isOftenRead = (one: Step): boolean => readers.get(one)!.length >= OFTEN_READ;
    if (step.loads !== undefined) {
      if (!written.has(step.loads) && !isOftenRead(step)) repeated.add(step);
    } else if (
      isSingle(step) &&
      needs(step).every((one) => !isRepeated(one) && readers.get(one)!.length > 1)
    ) {
      // A single operation on values that are passed on anyway is done again, and takes no place of its own.
      repeated.add(step);
      for (const reader of readers.get(step)!) {
        for (const name of step.inputs) reader.inputs.add(name);
        for (const earlier of needs(step))
          if (!readers.get(earlier)!.includes(reader)) readers.get(earlier)!.push(reader);
      }
    }
  }
  for (const [step, own] of readers)
    readers.set(
      step,
      own.filter((reader) => !isRepeated(reader)),
    );
  const byNeed = [...needed].filter((step) => !isRepeated(step));
  return {
    before: new Map(
      byNeed.map((step) => [step, [...new Set(needs(step))].filter((one) => !isRepeated(one))]),
    ),
    behind: readers,
    repeated: new Map([...needed].filter(isRepeated).map((step) => [step.outputs[0], step])),
    byNeed,
  };
}
