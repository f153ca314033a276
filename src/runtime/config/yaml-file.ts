import { Composer, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, Parser } from 'yaml';
import type { CST, ParsedNode, YAMLError, YAMLMap } from 'yaml';
import type { z } from 'zod';
import { decodeText, isCodePage, looksGarbled } from '../files/encodings.js';
import { InputError, type Place } from '../errors.js';
import { readFileBytes } from '../files/files.js';
import { quote } from '../names.js';
import { inMegabytes, MEGABYTE, withCommas } from '../sizes.js';
import { isMapping, orderedEntries, orderedObject, validateValue, type KeyPath } from './validation.js';

const MAX_YAML_BYTES = 16 * MEGABYTE;
export const MAX_YAML_DEPTH = 64;
/** The most values that a file may hold, counted with every alias written out. */
const MAX_YAML_VALUES = 1_000_000;

/** A YAML or JSON file that remembers where each value stood. */
export interface YamlFile {
  readonly file: string;
  readonly value: unknown;
  /** The place of the key or list entry, or of the nearest one above it that the file has. */
  placeOf(keyPath: KeyPath): Place;
  validate<Schema extends z.ZodType>(schema: Schema): z.output<Schema>;
}

type Node = ParsedNode | null;
type Refuse = (reason: string, offset: number) => never;

const PAIR_FORM = 'Write "name: value", with a space after the colon.';
const TOO_DEEP = `lists and keys are nested deeper than the limit of ${MAX_YAML_DEPTH} levels.`;
const TOO_MANY = `the file holds more than the limit of ${withCommas(MAX_YAML_VALUES)} values, with its aliases written out.`;

/** Feeds the parser piece by piece, so that a file beyond the limits is refused before it is built. */
function* syntaxTokens(text: string, lines: LineCounter, refuse: Refuse): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let entries = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_YAML_DEPTH + 2) refuse(TOO_DEEP, parser.offset - 1);
    if ((lexeme === ',' || lexeme === '-') && ++entries > MAX_YAML_VALUES) refuse(TOO_MANY, parser.offset);
  }
  yield* parser.end();
}

function describeSyntaxError({ code, message }: YAMLError): string {
  if (code === 'TAB_AS_INDENT') return 'YAML is indented with spaces, but this line has a tab.';
  if (code === 'NON_STRING_KEY') return 'a key must be plain text.';
  const advice = /^Implicit (map )?keys need/.test(message) ? ` ${PAIR_FORM}` : '';
  return `this is not valid YAML or JSON: ${message[0].toLowerCase()}${message.slice(1)}.${advice}`;
}

function parseTree(text: string, lines: LineCounter, refuse: Refuse): Node {
  // Repeated keys are found later, since the library's own check takes quadratic time.
  const composer = new Composer({ stringKeys: true, uniqueKeys: false, resolveKnownTags: false });
  const documents = [...composer.compose(syntaxTokens(text, lines, refuse), true, text.length)];
  const [fault] = documents.flatMap((document) => document.errors);
  if (fault) refuse(describeSyntaxError(fault), fault.pos[0]);

  const filled = documents.filter(
    ({ contents }) => contents && !(isScalar(contents) && contents.value === null),
  );
  if (filled.length > 1) refuse('a second document starts here; the file must hold one.', filled[1].range[0]);
  return filled.at(0)?.contents ?? null;
}

function keyOf(node: Node): string {
  return isScalar(node) ? String(node.value) : '';
}

/** Turns the tree into plain values, each alias into a copy of its own. */
function plainValue(root: Node, refuse: Refuse): unknown {
  const anchors = new Map<string, ParsedNode>();
  const targets = new Map<ParsedNode, ParsedNode | undefined>();
  let values = 0;

  function convertMap(map: YAMLMap.Parsed, depth: number, aliasAt?: number): unknown {
    const entries = new Map<string, unknown>();
    const written = new Set<string>();
    for (const pair of map.items) {
      const key = keyOf(pair.key);
      const offset = (pair.key as Node)?.range[0] ?? map.range[0];
      if (written.has(key)) refuse(`the key ${quote(key)} is given twice.`, offset);
      written.add(key);
      if (!pair.value && /^\w+ *[:=] *\S/.test(key))
        refuse(`${quote(key)} is read as one key. ${PAIR_FORM}`, offset);
      const value = convert(pair.value, depth + 1, aliasAt);
      if (key !== '<<') entries.set(key, value);
      else mergeInto(entries, value, offset);
    }
    return orderedObject(entries);
  }

  function mergeInto(entries: Map<string, unknown>, sources: unknown, offset: number): void {
    for (const source of [sources].flat()) {
      if (!isMapping(source)) refuse('"<<" takes keys with values, or an alias of them.', offset);
      for (const [key, value] of orderedEntries(source)) if (!entries.has(key)) entries.set(key, value);
    }
  }

  function convert(node: Node, depth: number, aliasAt?: number): unknown {
    if (!node) return null;
    const offset = aliasAt ?? node.range[0];
    if (++values > MAX_YAML_VALUES) refuse(TOO_MANY, offset);
    if (depth > MAX_YAML_DEPTH) refuse(TOO_DEEP, offset);
    if (isAlias(node)) {
      if (!targets.has(node)) targets.set(node, anchors.get(node.source));
      const target =
        targets.get(node) ?? refuse(`no anchor &${node.source} comes before this alias.`, offset);
      return convert(target, depth, offset);
    }
    if (node.anchor && aliasAt === undefined) anchors.set(node.anchor, node);
    if (isMap(node)) return convertMap(node, depth, aliasAt);
    return isSeq(node) ? node.items.map((item) => convert(item, depth + 1, aliasAt)) : node.value;
  }

  return convert(root, 0);
}

function offsetOf(root: Node, keyPath: KeyPath): number {
  let node = root;
  let offset = root?.range[0] ?? 0;
  for (const key of keyPath) {
    const pair = isMap(node) ? node.items.find((item) => keyOf(item.key) === String(key)) : undefined;
    const entry: Node | undefined = isSeq(node) && typeof key === 'number' ? node.items[key] : pair?.key;
    if (!entry) break;
    offset = entry.range[0];
    node = pair ? pair.value : entry;
  }
  return offset;
}

export function parseYamlFile(path: string, text: string): YamlFile {
  if (text.length > MAX_YAML_BYTES) {
    throw new InputError(`the file is larger than the limit of ${inMegabytes(MAX_YAML_BYTES)}.`, {
      file: path,
    });
  }
  const lines = new LineCounter();
  const placeAt = (offset: number): Place => {
    const { line, col } = lines.linePos(offset);
    return { file: path, line, column: col };
  };
  const refuse: Refuse = (reason, offset) => {
    throw new InputError(reason, placeAt(offset));
  };

  // Text that was pasted from a web page is often spaced with no-break spaces.
  const root = parseTree(text.replace(/\r\n?/g, '\n').replaceAll('\u00a0', ' '), lines, refuse);
  const value = plainValue(root, refuse);
  const placeOf = (keyPath: KeyPath): Place => placeAt(offsetOf(root, keyPath));
  return {
    file: path,
    value,
    placeOf,
    validate(schema) {
      if (value === null) throw new InputError('the file is empty.', { file: path });
      return validateValue(value, schema, placeOf);
    },
  };
}

/** Refuses a code page that would garble names and titles. Comments may be in any. */
export function readYamlText(path: string, namedAt?: Place): string {
  const bytes = readFileBytes(path, namedAt);
  const text = decodeText(bytes, path);
  if (!isCodePage(bytes)) return text;
  const garbled = text.split(/\r\n?|\n/).findIndex((line) => looksGarbled(line.replace(/(^|\s)#.*/, '')));
  if (garbled < 0) return text;
  throw new InputError(
    'this line is not in UTF-8, and its code page cannot be told. Save the file as UTF-8.',
    {
      file: path,
      line: garbled + 1,
    },
  );
}

export function readYamlFile(path: string, namedAt?: Place): YamlFile {
  return parseYamlFile(path, readYamlText(path, namedAt));
}
