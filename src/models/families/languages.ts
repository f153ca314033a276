// A model of equations may be written in Dynare's language or in RISE's. This file chooses the reader by the file's
// ending. Both readers give a `ModFile`, which `dsge/` solves.
import { extname } from 'node:path';
import type { Flags } from '../file/schema.js';
import type { ModFile } from './dsge/mod-file.js';
import { readModFile } from './dynare/read.js';
import type { ReadFile } from './dynare/syntax/source.js';
import { RISE_ENDINGS } from './rise/macros.js';
import { readRiseFile } from './rise/read.js';

const LANGUAGES = [
  { endings: ['.mod', '.dyn'], read: readModFile },
  { endings: RISE_ENDINGS, read: readRiseFile },
];

const languageOf = (path: string): (typeof LANGUAGES)[number] | undefined =>
  LANGUAGES.find(({ endings }) => endings.includes(extname(path).toLowerCase()));

export const isEquationsFile = (path: string): boolean => languageOf(path) !== undefined;

/** A file of any other ending is taken for Dynare's. */
export function readEquationsFile(path: string, readFile: ReadFile, flags?: Flags): ModFile {
  return (languageOf(path)?.read ?? readModFile)(path, readFile, flags);
}
