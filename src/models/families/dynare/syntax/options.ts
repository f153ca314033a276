import { splitOutsideBrackets } from './matlab.js';
import type { Statement } from './statements.js';

export interface Option {
  /** The option's value without its quotes. A flag's is empty. */
  readonly value: string;
  readonly offset: number;
}

/** The options in a command's brackets, by their names in lower case. */
export function commandOptions({ text }: Statement): Map<string, Option> {
  const start = /^\w+\s*\(/.exec(text)?.[0].length;
  if (start === undefined) return new Map();
  const inner = text.slice(start, text.lastIndexOf(')'));
  return new Map(
    splitOutsideBrackets(inner).map(([from, to]) => {
      const [name, ...rest] = inner.slice(from, to).split('=');
      const value = rest
        .join('=')
        .trim()
        .replace(/^(['"])(.*)\1$/, '$2');
      return [name.trim().toLowerCase(), { value, offset: start + from }];
    }),
  );
}
