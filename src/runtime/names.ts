import { distance } from 'fastest-levenshtein';
import { withCommas } from './sizes.js';

const MOST_LISTED = 12;
const LONGEST_QUOTED = 80;

/** A user's text in quotes, on one line, and cut short if it would swamp the message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTED ? `${text.slice(0, LONGEST_QUOTED)}…` : text);
}

/** `1 row`, `2 rows`. */
export function counted(count: number, singular: string, plural: string = `${singular}s`): string {
  return `${withCommas(count)} ${count === 1 ? singular : plural}`;
}

/** The first few names, separated by commas. */
export function listNames(names: readonly string[]): string {
  const more = names.length - MOST_LISTED;
  return names.slice(0, MOST_LISTED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** The values of each name, with the names in the order in which they first appear. */
export function byName<Value>(
  values: Iterable<Value>,
  nameOf: (value: Value) => string,
): Map<string, Value[]> {
  const groups = new Map<string, Value[]>();
  for (const value of values) {
    const name = nameOf(value);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(value);
  }
  return groups;
}

/** The position of the first entry that an earlier one equals, or -1. */
export function firstRepeat(entries: readonly (string | number)[]): number {
  const seen = new Set<string | number>();
  for (const [position, entry] of entries.entries()) {
    if (seen.has(entry)) return position;
    seen.add(entry);
  }
  return -1;
}

/** Any very short name is close to any other, so it gets no suggestion beyond letter case. */
function toleratedEdits({ length }: string): number {
  if (length < 3) return 0;
  return length === 3 ? 1 : Math.max(2, Math.floor(length / 3));
}

/** The known name that a misspelling most likely stands for, if any is close. */
export function closestName(name: string, known: Iterable<string>): string | undefined {
  let closest: string | undefined;
  let least = toleratedEdits(name) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) >= least) continue;
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits >= least) continue;
    closest = candidate;
    least = edits;
  }
  return closest;
}

/** `Did you mean "sigma"?`, or the known names where none is close. */
export function suggestName(name: string, known: Iterable<string>): string {
  const names = [...known];
  const closest = closestName(name, names);
  if (closest !== undefined) return `Did you mean ${quote(closest)}?`;
  return names.length === 0 ? 'There are none.' : `Known: ${listNames(names)}.`;
}

/** `unknown parameter "sigam". Did you mean "sigma"?` */
export function unknownName(kind: string, name: string, known: Iterable<string>): string {
  return `unknown ${kind} ${quote(name)}. ${suggestName(name, known)}`;
}
