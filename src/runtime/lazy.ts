import { createRequire } from 'node:module';

/** Computes the value when it is first asked for, and only then. */
export function lazy<Value>(compute: () => Value): () => Value {
  let known: { value: Value } | undefined;
  return () => {
    known ??= { value: compute() };
    return known.value;
  };
}

/** A library's numerical function, which loads on its first call. */
export function loadedOnUse(name: string): (...operands: number[]) => number {
  const load = lazy(() => createRequire(import.meta.url)(name) as (...operands: number[]) => number);
  return (...operands) => load()(...operands);
}

/** Computes once for each object, and remembers the value for as long as that lives. */
export function oncePerObject<Key extends object, Value extends object>(
  compute: (key: Key) => Value,
): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => known.get(key) ?? known.set(key, compute(key)).get(key)!;
}
