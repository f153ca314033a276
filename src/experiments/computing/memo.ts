import { MEGABYTE } from '../../runtime/sizes.js';
import type { Failure } from '../batch.js';
import type { Range } from '../design.js';
import type { PassScorer, PassScores } from './scoring.js';

const MOST_SCORE_BYTES = 32 * MEGABYTE;
const BYTES_AN_ENTRY = 400;

interface Entry {
  readonly column: Float64Array;
  readonly failures: readonly Failure[];
}

function keysOf({ pass, measures }: PassScorer, { from, to }: Range): string[] {
  return measures.map((measure) => JSON.stringify([pass.identity, from, to, { ...measure, pass: 0 }]));
}

/** Remembers the first scores, so that configs that run together on one engine share them. */
export class Memo {
  private readonly scores = new Map<string, Entry>();
  private scoreBytes = 0;

  recall(scorer: PassScorer, range: Range): PassScores | undefined {
    if (scorer.request.pooling) return undefined;
    const entries = keysOf(scorer, range).map((key) => this.scores.get(key));
    if (!entries.every((entry) => entry !== undefined)) return undefined;
    return { columns: entries.map((entry) => entry.column), failures: entries[0].failures };
  }

  remember(scorer: PassScorer, range: Range, { columns, failures }: PassScores): void {
    this.scoreBytes += columns.length * (columns[0].byteLength + BYTES_AN_ENTRY);
    if (this.scoreBytes > MOST_SCORE_BYTES) return;
    keysOf(scorer, range).forEach((key, at) => this.scores.set(key, { column: columns[at], failures }));
  }
}
