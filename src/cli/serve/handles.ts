// What stays open between requests. A client refers to it by `{ "handle": 3 }`, or by the whole result that brought it.
import type { DataTable, Engine, Model, OpenFilter, Posterior } from '../../index.js';
import { InputError } from '../../runtime/errors.js';
import { isMapping } from '../../runtime/config/validation.js';

interface Kinds {
  readonly model: Model;
  readonly table: DataTable;
  readonly filter: OpenFilter;
  readonly posterior: Posterior;
  readonly engine: Engine;
}

export const isReference = (value: unknown): value is { readonly handle: number } =>
  isMapping(value) && typeof value.handle === 'number';

export class Handles {
  private readonly open = new Map<unknown, { kind: keyof Kinds; value: Kinds[keyof Kinds] }>();
  private count = 0;

  add<Kind extends keyof Kinds>(kind: Kind, value: Kinds[Kind]): number {
    this.open.set(++this.count, { kind, value });
    return this.count;
  }

  /** `given` is a handle's number, or a reference to it. */
  get<Kind extends keyof Kinds>(kind: Kind, given: unknown): Kinds[Kind] {
    const handle = this.numberOf(given);
    const entry = this.open.get(handle)!;
    if (entry.kind === kind) return entry.value as Kinds[Kind];
    throw new InputError(`handle ${handle} is that of a ${entry.kind}, but a ${kind} is needed here.`);
  }

  async close(given: unknown): Promise<void> {
    const handle = this.numberOf(given);
    const { value } = this.open.get(handle)!;
    this.open.delete(handle);
    if ('close' in value) await value.close();
  }

  /** Closes the latest first, so that a posterior ends before the engine that it was given. */
  async closeAll(): Promise<void> {
    for (const handle of [...this.open.keys()].reverse()) await this.close(handle);
  }

  private numberOf(given: unknown): number {
    const handle = isReference(given) ? given.handle : given;
    if (this.open.has(handle)) return handle as number;
    throw new InputError(`handle: ${JSON.stringify(handle)?.slice(0, 40)} is not an open handle.`);
  }
}
