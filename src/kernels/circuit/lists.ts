// Writes the table of a circuit: the lists of slots that the routines of `listed.ts` walk through.
import type { Work } from './circuit.js';
import type { CircuitLayout } from './layout.js';

/** Each list is known by its place in the table. */
export interface Lists {
  readonly table: Int32Array;
  /** [phase]: where the places of its lists stand, and how many there are. */
  readonly phases: readonly Record<'sums' | 'solves', { readonly at: number; readonly count: number }>[];
  readonly inputs: ReadonlyMap<Work, number>;
  readonly outputs: ReadonlyMap<string, number>;
}

export function writeLists({ phases, outputs, slotOf, inputsOf, workOf }: CircuitLayout): Lists {
  const entries: number[] = [];
  function append(list: readonly number[]): number {
    for (const entry of list) entries.push(entry);
    return entries.length - list.length;
  }
  const several = (lists: number[][]): Lists['phases'][number]['sums'] => ({
    at: append(lists.map(append)),
    count: lists.length,
  });
  const copies = (pairs: number[][]): number => append([pairs.length, ...pairs.flat()]);
  const listed = phases.map(({ works }) => {
    const sums = works.filter(({ kind }) => kind === 'sum');
    const lengths = [...new Set(sums.map(({ operands }) => operands.length))];
    return {
      sums: several(
        lengths.map((length) => {
          const own = sums.filter(({ operands }) => operands.length === length);
          return [
            own.length,
            length / 2,
            slotOf(own[0].results[0]),
            ...own.flatMap(({ operands }) => operands.map(slotOf)),
          ];
        }),
      ),
      solves: several(
        works.flatMap((work) =>
          work.kind === 'solve'
            ? [
                [
                  work.size,
                  (work.results.length - 2) / work.size,
                  slotOf(work.results[0]),
                  workOf(work),
                  ...work.operands.map(slotOf),
                ],
              ]
            : [],
        ),
      ),
    };
  });
  const calls = phases.flatMap(({ works }) => works.filter(({ kind }) => kind === 'call'));
  const inputs = new Map(
    calls.map((work) => [work, copies(work.operands.map((node, at) => [slotOf(node), inputsOf(work) + at]))]),
  );
  const once = (name: string): number[][] =>
    outputs
      .filter(({ memory, stride }) => memory === name && stride === undefined)
      .flatMap(({ start, nodes }) => nodes.map((node, at) => [slotOf(node), start + at]));
  const written = new Map(
    [...new Set(outputs.map(({ memory }) => memory))].map((name) => [name, copies(once(name))]),
  );
  // Worker threads read the table where it lies.
  const shared = new Int32Array(new SharedArrayBuffer(entries.length * Int32Array.BYTES_PER_ELEMENT));
  shared.set(entries);
  return { table: shared, phases: listed, inputs, outputs: written };
}
