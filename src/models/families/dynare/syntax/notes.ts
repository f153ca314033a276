import type { Place } from '../../../../runtime/errors.js';
import { counted, listNames } from '../../../../runtime/names.js';

/** Options of skipped commands that change what Dynare would report, so that the user would see a difference. */
const TELLING_OPTION = /\b(?:logdata|prefilter(?!\s*=\s*0)|order\s*=\s*[2-9])/g;

/** Gathers what the reader passes over, to tell the user once. */
export class Notes {
  private readonly commands = new Set<string>();
  private readonly changes = new Set<string>();
  private readonly matlabLines = new Map<string, Place>();
  private readonly takenFromMatlab = new Set<string>();
  private readonly remarks = new Set<string>();
  private readonly remarksUnlessEstimating = new Set<string>();
  private readonly remarksIfEstimating = new Set<string>();
  private solvingCommand = '';

  skipCommand(keyword: string, text: string = ''): void {
    const options = text.match(TELLING_OPTION)?.map((option) => option.replace(/\s/g, ''));
    this.commands.add(options ? `${keyword}(${options.join(', ')})` : keyword);
  }

  skipChange(name: string, solvingCommand: string): void {
    this.changes.add(name);
    this.solvingCommand = solvingCommand;
  }

  skipMatlab(place: Place): void {
    this.matlabLines.set(`${place.file}:${place.line}`, place);
  }

  /** A parameter's assignment that Dynare would leave to MATLAB. */
  takeFromMatlab(name: string): void {
    this.takenFromMatlab.add(name);
  }

  remark(text: string): void {
    this.remarks.add(text);
  }

  remarkUnlessEstimating(text: string): void {
    this.remarksUnlessEstimating.add(text);
  }

  remarkIfEstimating(text: string): void {
    this.remarksIfEstimating.add(text);
  }

  /** One note for all that was skipped, then any other remarks. `estimating` is for the file's own estimation. */
  list(file: string, { estimating = false } = {}): string[] {
    const commands = [...this.commands].filter((command) => !(estimating && command.startsWith('estimat')));
    const remarks = [
      ...(estimating ? this.remarksIfEstimating : this.remarksUnlessEstimating),
      ...this.remarks,
    ];
    const skipped = [listNames(commands), this.describeMatlab(file), this.describeChanges()];
    const parts = skipped.filter((part) => part !== '');
    const summary = parts.length > 0 ? [`skipped ${parts.join('; ')}.`] : [];
    return [...summary, ...this.describeTaken(), ...remarks].map((note) => `${file}: ${note}`);
  }

  private describeMatlab(file: string): string {
    const [first] = this.matlabLines.values();
    if (!first) return '';
    const where = first.file === file ? `line ${first.line}` : `line ${first.line} of ${first.file}`;
    const { size } = this.matlabLines;
    return `${counted(size, 'line')} of MATLAB (${size > 1 ? 'from ' : ''}${where})`;
  }

  private describeTaken(): string[] {
    if (this.takenFromMatlab.size === 0) return [];
    const what = `what is assigned to ${listNames([...this.takenFromMatlab])} after a MATLAB assignment on the same line`;
    return [
      `${what} is used here, but not by Dynare, which leaves the rest of such a line to MATLAB. Start a new line for the two to agree.`,
    ];
  }

  private describeChanges(): string {
    if (this.changes.size === 0) return '';
    return `the changes to ${listNames([...this.changes])} that follow the first ${this.solvingCommand}`;
  }
}
