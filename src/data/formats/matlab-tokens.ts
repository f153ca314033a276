import { withoutBlockComments } from '../../runtime/files/matlab-comments.js';
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';

const SPACE = /(?:[ \t\u00a0]+|\.\.\.[^\n]*\n?(?:[ \t]*%[^\n]*\n)*|[%#][^\n]*)*/y;

/** Walks through MATLAB text, over spaces, comments and continued lines. */
export class Tokens {
  private readonly text: string;
  private at = 0;

  constructor(
    text: string,
    readonly file: string,
  ) {
    this.text = `${withoutBlockComments(text.split(/\r*\n|\r/)).join('\n')}\n`;
  }

  get done(): boolean {
    return this.at >= this.text.length;
  }

  /** Takes what a sticky pattern matches right here, where a space would change the meaning. */
  takeAdjacent(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  skipSpace(): boolean {
    return Boolean(this.takeAdjacent(SPACE));
  }

  /** Takes what a sticky pattern matches next, or stays in place. */
  take(pattern: RegExp): string | undefined {
    const start = this.at;
    this.skipSpace();
    const found = this.takeAdjacent(pattern);
    if (found === undefined) this.at = start;
    return found;
  }

  expect(pattern: RegExp): string {
    return this.take(pattern) ?? this.refuseCode();
  }

  refuse(reason: string): never {
    const line = this.text.slice(0, Math.min(this.at, this.text.length - 1)).split('\n').length;
    throw new InputError(reason, { file: this.file, line });
  }

  refuseCode(): never {
    if (this.done) this.refuse('the file ends before a bracket is closed.');
    const start = this.text.lastIndexOf('\n', Math.max(0, this.at - 1)) + 1;
    const line = this.text.slice(start, this.text.indexOf('\n', this.at)).trim();
    return this.refuse(
      `${quote(line)} is not plain data, and .m files are never run. Run it in MATLAB or Octave, ` +
        "and save the series with save('data.mat', '-v7').",
    );
  }
}
