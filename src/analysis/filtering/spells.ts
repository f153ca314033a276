import { runsWhere, type Run } from '../../runtime/consecutive.js';

/** The stretches in which a probability is above one half. */
export function findSpells(probabilities: readonly number[]): Run[] {
  return runsWhere(probabilities, (probability) => probability > 0.5);
}

/** `1974Q3 to 1978Q3`, or the one period of a spell that has no more. */
export function spellName({ first, last }: Run, periods: readonly string[]): string {
  return first === last ? periods[first] : `${periods[first]} to ${periods[last]}`;
}

/** Describes at most so many spells, as in `above 0.5 in 1974Q3 to 1978Q3, 1980Q1`. */
export function describeSpells(
  probabilities: readonly number[],
  periods: readonly string[],
  most: number = 30,
): string {
  const spells = findSpells(probabilities);
  const listed = spells.slice(0, most).map((spell) => spellName(spell, periods));
  const more = spells.length > most ? `, and ${spells.length - most} more times` : '';
  return spells.length > 0 ? `above 0.5 in ${listed.join(', ')}${more}` : 'never above 0.5';
}
