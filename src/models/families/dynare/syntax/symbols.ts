import { describePlace, type Place } from '../../../../runtime/errors.js';
import { quote, unknownName } from '../../../../runtime/names.js';
import { DECLARATIONS, describeRefusal, IMPORT_CURE, READ_BLOCKS } from './keywords.js';
import { describeLimit, LIMITS } from '../../dsge/limits.js';
import { labelFrom } from './labels.js';
import type { Statement, Word } from './statements.js';

export type SymbolKind = 'variable' | 'shock' | 'parameter';

export interface Declared {
  readonly kind: SymbolKind;
  readonly name: string;
  /** The symbol's index among those of its kind. */
  readonly index: number;
  readonly place: Place;
}

const KIND_OF_KEYWORD = new Map<string, SymbolKind>([
  ['var', 'variable'],
  ['varexo', 'shock'],
  ['parameters', 'parameter'],
]);

/** The names that a file declares. */
export class Symbols {
  readonly ofKind: Record<SymbolKind, Declared[]> = { variable: [], shock: [], parameter: [] };
  readonly observables = new Set<Declared>();
  readonly predetermined = new Set<Declared>();
  /** Name → what figures call it. */
  readonly labels = new Map<string, string>();
  private readonly byName = new Map<string, Declared>();

  has(name: string): boolean {
    return this.byName.has(name);
  }

  get(name: string): Declared | undefined {
    return this.byName.get(name);
  }

  names(kind?: SymbolKind): string[] {
    return kind ? this.ofKind[kind].map(({ name }) => name) : [...this.byName.keys()];
  }

  /** `list` is what follows the keyword. */
  declare(keyword: string, list: Statement): void {
    const options = /^\s*\(\s*(\w*)/.exec(list.text);
    if (options) {
      const cure = `Write the equations in the transformed variable. ${IMPORT_CURE}`;
      throw list.error(describeRefusal(`${keyword}(${options[1]})`, cure));
    }
    refuseKeywords(list);
    const kind = KIND_OF_KEYWORD.get(keyword);
    for (const word of list.parse('Declarations')) {
      if (kind) this.add(kind, word, list);
      if (keyword === 'varobs') this.observe(word, list);
      if (keyword === 'predetermined_variables') this.predetermined.add(this.variable(word, list));
    }
  }

  add(kind: SymbolKind, { name, offset, longName, texName }: Word, list: Statement): void {
    const label = kind !== 'parameter' && labelFrom(longName, texName);
    if (label) this.labels.set(name, label);
    const earlier = this.byName.get(name);
    // Dynare lets a declaration be repeated, which included files often do.
    if (earlier?.kind === kind) return;
    if (earlier) {
      const reason = `${quote(name)} is already a ${earlier.kind}, declared at ${describePlace(earlier.place)}.`;
      throw list.error(reason, offset);
    }
    const [index, limit] = [this.ofKind[kind].length, `${kind}s` as const];
    if (index >= LIMITS[limit]) {
      throw list.error(`there are more than ${describeLimit(limit)} ${limit}, which is the limit.`, offset);
    }
    const declared = { kind, name, index, place: list.placeAt(offset) };
    this.ofKind[kind].push(declared);
    this.byName.set(name, declared);
  }

  observe(word: Word, list: Statement): void {
    const variable = this.variable(word, list);
    if (this.observables.has(variable))
      throw list.error(`${quote(word.name)} is among the observables twice.`, word.offset);
    this.observables.add(variable);
  }

  variable({ name, offset }: Word, list: Statement): Declared {
    const declared = this.byName.get(name);
    if (declared?.kind === 'variable') return declared;
    if (declared) throw list.error(`${quote(name)} is a ${declared.kind}, not a variable.`, offset);
    throw list.error(unknownName('variable', name, this.names('variable')), offset);
  }
}

/** A list of names that runs on into a keyword has lost its semicolon. */
function refuseKeywords(list: Statement): void {
  for (const { 1: word, index } of list.text.matchAll(/\n[ \t]*([a-z_]+)(?![\p{L}\p{N}_])/gu)) {
    if (!DECLARATIONS.has(word) && !READ_BLOCKS.has(word)) continue;
    const last = Math.max(0, list.text.slice(0, index).trimEnd().length - 1);
    throw list.error(`a semicolon is missing before "${word}".`, last);
  }
}
