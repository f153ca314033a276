import { z } from 'zod';
import { InputError, type Place } from '../errors.js';
import { quote } from '../names.js';
import { mainIssue, wordIssue } from './validation-messages.js';

/** The keys and list positions that lead from the top of a document to one of its values. */
export type KeyPath = readonly PropertyKey[];
export type PlaceOf = (keyPath: KeyPath) => Place;

/** Put before users' keys while zod handles them, as it would drop `__proto__` and sort `2` and `1`. */
const KEY_GUARD = '\0';

const keyOrders = new WeakMap<object, readonly string[]>();

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Does what `Object.fromEntries` does, but `orderedEntries` gives even keys that are numbers back in this order. */
export function orderedObject<Value>(entries: Iterable<readonly [string, Value]>): Record<string, Value> {
  const map = new Map(entries);
  const object = Object.fromEntries(map);
  keyOrders.set(object, [...map.keys()]);
  return object;
}

/** The entries in the order in which the user wrote them. */
export function orderedEntries<Value>(object: Readonly<Record<string, Value>>): [string, Value][] {
  const keys = new Set([...(keyOrders.get(object) ?? []), ...Object.keys(object)]);
  return [...keys].filter((key) => Object.hasOwn(object, key)).map((key) => [key, object[key]]);
}

/** Use in place of `z.record` where users choose the keys: a Map, with every key, in the order written. */
export function namedMap<Value extends z.ZodType>(
  valueSchema: Value,
): z.ZodType<Map<string, z.output<Value>>, Readonly<Record<string, z.input<Value>>>> {
  const guard = (given: Readonly<Record<string, z.input<Value>>>): unknown =>
    isMapping(given)
      ? Object.fromEntries(orderedEntries(given).map(([key, value]) => [KEY_GUARD + key, value]))
      : given;
  return z
    .preprocess(guard, z.record(z.string(), valueSchema))
    .transform((record) => new Map(Object.entries(record).map(([key, value]) => [key.slice(1), value])));
}

/** `chains.policy.transition[2]`, with list positions counted from 1. */
export function describeKeyPath(keyPath: KeyPath): string {
  const step = (key: PropertyKey): string => (typeof key === 'number' ? `[${key + 1}]` : `.${String(key)}`);
  return keyPath.map(step).join('').replace(/^\./, '');
}

function isAbsent(value: unknown, keyPath: KeyPath): boolean {
  const step = (parent: unknown, key: PropertyKey): unknown =>
    typeof parent === 'object' && parent !== null && Object.hasOwn(parent, key)
      ? (parent as Record<PropertyKey, unknown>)[key]
      : undefined;
  const parent = keyPath.slice(0, -1).reduce(step, value);
  return keyPath.length > 0 && isMapping(parent) && step(parent, keyPath[keyPath.length - 1]) === undefined;
}

/** The value as the schema gives it back, or one `InputError` that names the place and the cause. */
export function validateValue<Schema extends z.ZodType>(
  value: unknown,
  schema: Schema,
  placeOf: PlaceOf,
): z.output<Schema> {
  const result = schema.safeParse(value, { error: wordIssue });
  if (result.success) return result.data;

  const issue = mainIssue(result.error.issues);
  const path = issue.path.map((key) => (typeof key === 'string' ? key.replace(KEY_GUARD, '') : key));
  const missing = issue.code !== 'custom' && isAbsent(value, path);
  const subject = missing ? path.slice(0, -1) : path;
  const reason = missing ? `the key ${quote(String(path.at(-1)))} is missing.` : issue.message;
  const place = placeOf(issue.code === 'unrecognized_keys' ? [...path, issue.keys[0]] : subject);
  throw new InputError(subject.length > 0 ? `${describeKeyPath(subject)}: ${reason}` : reason, place);
}
