import { dirname, extname } from 'node:path';
import { withoutBlockComments } from '../../../../runtime/files/matlab-comments.js';
import { InputError, unlessRefused } from '../../../../runtime/errors.js';
import { pathFrom } from '../../../../runtime/files/files.js';
import { decodeMatFile, type NamedArrays } from '../../../../runtime/files/mat-file.js';
import { describeLimit, LIMITS } from '../../dsge/limits.js';
import { type ReadFile, Source, tryToRead } from './source.js';
import { namesUsed, reachesEstimation } from './matlab.js';
import { Scanner, type Statement } from './statements.js';

/** The .m and .mat files that MATLAB would find from the folder of a .mod file. */
export class MatlabFiles {
  /** Whether code that is not followed has changed where MATLAB looks. */
  isLost = false;
  private current?: string;
  private readonly added: string[] = [];
  private readonly texts = new Map<string, string | InputError>();
  private readonly decoded = new Map<string, NamedArrays>();
  private characters = 0;

  constructor(
    mainFile: string,
    private readonly readFile: ReadFile,
  ) {
    this.current = dirname(mainFile);
  }

  /** Follows `cd` or `addpath`. Undefined stands for folders that only MATLAB could compute. */
  move(command: string, folders: readonly string[] | undefined): void {
    const { current } = this;
    const paths = current === undefined ? undefined : folders?.map((folder) => pathFrom(current, folder));
    if (!paths) this.isLost = true;
    if (command === 'cd') this.current = paths?.at(0);
    else this.added.splice(0, Infinity, ...[...(paths ?? []), ...this.added].slice(0, LIMITS.macroNesting));
  }

  /** A script or a function, without its comments. */
  code(name: string, caller: Statement): Source | undefined {
    const found = this.find(`${name.replace(/\.m$/, '')}.m`);
    if (!found) return undefined;
    this.characters += found.text.length + 1;
    if (this.characters > LIMITS.characters) {
      throw caller.error(`the MATLAB code is longer than ${describeLimit('characters')} characters.`);
    }
    const lines = withoutBlockComments(found.text.split(/\r\n?|\n/)).map((written, index) => {
      const text = /^\s*#/.test(written) ? '' : written;
      return { text, file: found.path, line: index + 1, asWritten: true };
    });
    return new Source(lines);
  }

  /** Finds the first line, before or after the first solving command, whose scripts or functions change an estimation. */
  findCallThatReachesEstimation(
    before: readonly Statement[],
    after: readonly Statement[],
  ): Statement | undefined {
    return (
      this.findCall(before, (code) => reachesEstimation(code, false)) ??
      this.findCall(after, (code) => reachesEstimation(code, true))
    );
  }

  private findCall(
    lines: readonly Statement[],
    isSought: (code: Statement) => boolean,
  ): Statement | undefined {
    const seen = new Set<string>();
    return lines.find((line) => {
      const names = new Set(namesUsed(line));
      for (const name of names) {
        if (seen.has(name)) continue;
        seen.add(name);
        const source = unlessRefused(() => this.code(name, line));
        if (!source) continue;
        const whole = new Scanner(source).take(source.text.length);
        if (isSought(whole)) return true;
        for (const inner of namesUsed(whole)) names.add(inner);
      }
      return false;
    });
  }

  /** The file's arrays, or undefined where there is no such file or only MATLAB or Octave reads its format. */
  arrays(name: string): NamedArrays | undefined {
    const file = extname(name) === '' ? `${name}.mat` : name;
    const found = /\.mat$/i.test(file) ? this.find(file) : undefined;
    if (!found) return undefined;
    const { path, text } = found;
    const decode = (): unknown => this.decoded.set(path, decodeMatFile(Buffer.from(text, 'base64'), path));
    if (!this.decoded.has(path)) unlessRefused(decode);
    return this.decoded.get(path);
  }

  private find(name: string): { path: string; text: string } | undefined {
    for (const folder of this.current === undefined ? [] : [this.current, ...this.added]) {
      const path = pathFrom(folder, name.replaceAll('\\', '/'));
      if (!this.texts.has(path)) this.texts.set(path, tryToRead(this.readFile, path));
      const text = this.texts.get(path);
      if (typeof text === 'string') return { path, text };
    }
    return undefined;
  }
}
