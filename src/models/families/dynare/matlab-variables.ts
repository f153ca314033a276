import type { Node } from '../../../numerics/graph/index.js';
import type { NumericArray } from '../../../runtime/files/mat-file.js';
import { Statement } from './syntax/statements.js';

/** A statement stands for a value that only MATLAB could compute there. */
export type MatlabValue = Node | NumericArray | Statement;

/** MATLAB's workspace, as far as it is known. A struct's fields go by names such as `saved.beta`. */
export class MatlabVariables {
  private readonly byRoot = new Map<string, Map<string, MatlabValue>>();
  /** The latest statement that may have set any name. */
  private unseen?: Statement;

  get(name: string): MatlabValue | undefined {
    const root = rootOf(name);
    const family = this.byRoot.get(root);
    const whole = family?.get(root);
    return family?.get(name) ?? (whole instanceof Statement ? whole : this.unseen);
  }

  set(name: string, value: MatlabValue): void {
    const root = rootOf(name);
    const family = (name === root ? undefined : this.byRoot.get(root)) ?? new Map<string, MatlabValue>();
    this.byRoot.set(root, family.set(name, value));
  }

  /** Copies a variable, an array or a whole struct. Returns false if nothing is known by that name. */
  copy(source: string, target: string): boolean {
    const parts = [...(this.byRoot.get(rootOf(source)) ?? [])].filter(
      ([name]) => name === source || name.startsWith(`${source}.`),
    );
    if (parts.length === 0) return false;
    const family = this.byRoot.get(rootOf(target));
    for (const name of family?.keys() ?? []) if (`${name}.`.startsWith(`${target}.`)) family!.delete(name);
    for (const [name, value] of parts) this.set(target + name.slice(source.length), value);
    return true;
  }

  forgetAll(statement: Statement): void {
    this.byRoot.clear();
    this.unseen = statement;
  }

  names(): string[] {
    return [...this.byRoot.values()].flatMap((family) => [...family.keys()]);
  }
}

const rootOf = (name: string): string => name.split('.', 1)[0];

/** The entry that MATLAB's subscripts pick, counted from 0. A scalar needs none. */
export function positionIn(
  { rows, columns }: NumericArray,
  subscripts: readonly number[],
): number | undefined {
  if (subscripts.length === 0) return rows * columns === 1 ? 0 : undefined;
  const sizes = subscripts.length === 1 ? [rows * columns] : [rows, columns];
  const fits = subscripts.every((value, at) => Number.isInteger(value) && value >= 1 && value <= sizes[at]);
  return fits ? subscripts[0] - 1 + rows * ((subscripts[1] ?? 1) - 1) : undefined;
}
