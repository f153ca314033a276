import { readdir, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { sum } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { systemReason } from '../../runtime/files/files.js';
import { removeIfEmpty, removeOutputs, writeOutputs } from '../../runtime/files/outputs.js';
import { checksum } from '../../runtime/fingerprint.js';
import { DamagedFileError, FORMAT_VERSION, parseStored } from '../../runtime/config/stored.js';
import { defaultPrecision, type Precision } from '../../kernels/precision.js';
import { describeRange, type BatchScores } from '../batch.js';
import type { Range } from '../design.js';

// A batch file is a line of JSON, then the values and any pooled sums as little-endian float64, then the SHA-256 of both in hex.

const CHECKSUM_LENGTH = 64;
const BATCH_FILE = /^(\d+)-(\d+)\.bin$/;
const STORE_FOLDER = /^([0-9a-f]{16})-([a-z]+)(-float32)?$/;

export interface SavedBatch extends Range {
  readonly timed: boolean;
}

/** Cuts the range into pieces that a saved batch holds, and gaps. Saved batches may overlap. */
export function coverRange<Saved extends Range>(
  range: Range,
  batches: readonly Saved[],
): (Range & { readonly saved?: Saved })[] {
  const pieces: (Range & { saved?: Saved })[] = [];
  let reached = range.from;
  for (const saved of batches.toSorted((a, b) => a.from - b.from || b.to - a.to)) {
    const to = Math.min(saved.to, range.to);
    if (to <= Math.max(reached, saved.from)) continue;
    if (saved.from > reached) pieces.push({ from: reached, to: saved.from });
    pieces.push({ from: Math.max(reached, saved.from), to, saved });
    reached = to;
  }
  return reached < range.to ? [...pieces, { from: reached, to: range.to }] : pieces;
}

async function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch(() => []);
}

/** The saved batches of one experiment on one engine in one precision. Each has a folder of its own, so none are ever mixed. */
export class BatchStore {
  readonly key: string;
  private readonly path: string;

  constructor(
    folder: string,
    readonly fingerprint: string,
    readonly engine: string,
    readonly precision: Precision,
  ) {
    this.key = [fingerprint, engine, ...(precision === defaultPrecision(engine) ? [] : [precision])].join(
      '-',
    );
    this.path = join(folder, 'batches', this.key);
  }

  /** The stores in a run's folder that hold any batch. */
  static async allIn(folder: string): Promise<BatchStore[]> {
    const matches = (await namesIn(join(folder, 'batches'))).map((name) => STORE_FOLDER.exec(name));
    const stores = matches
      .filter((match) => match !== null)
      .map(
        ([, fingerprint, engine, suffix]) =>
          new BatchStore(folder, fingerprint, engine, suffix ? 'float32' : defaultPrecision(engine)),
      );
    const lists = await Promise.all(stores.map((store) => store.list()));
    return stores.filter((_, index) => lists[index].length > 0);
  }

  /** Lists the batches by their names, without reading them. */
  async list(): Promise<Range[]> {
    const matches = (await namesIn(this.path)).map((name) => BATCH_FILE.exec(name));
    return matches.flatMap((match) => (match ? [{ from: Number(match[1]) - 1, to: Number(match[2]) }] : []));
  }

  /** The sound batches that reach into the range. Damaged ones are removed, to be computed again. */
  async survey(range: Range, onWarning?: (message: string) => void): Promise<SavedBatch[]> {
    const sound: SavedBatch[] = [];
    for (const saved of await this.list()) {
      if (saved.to <= range.from || saved.from >= range.to) continue;
      try {
        sound.push({ ...saved, timed: (await this.read(saved)).seconds !== undefined });
      } catch (error) {
        if (!(error instanceof DamagedFileError)) throw error;
        onWarning?.(`${this.fileOf(saved)} is damaged; computing ${describeRange(saved)} again.`);
        await removeOutputs(this.path, [basename(this.fileOf(saved))]);
      }
    }
    return sound;
  }

  async read(range: Range): Promise<BatchScores> {
    const file = this.fileOf(range);
    const bytes = await readFile(file).catch((error: unknown) => {
      throw new InputError(`cannot read ${file}: ${systemReason(error)}.`);
    });
    const body = bytes.subarray(0, -CHECKSUM_LENGTH);
    if (checksum(body) !== bytes.subarray(body.length).toString()) throw new DamagedFileError(file);

    const headerEnd = body.indexOf('\n');
    const header = parseStored(body.subarray(0, headerEnd).toString(), file);
    const { key, from, to, failures, relabelled, seconds, pooledSizes } = header as unknown as BatchScores & {
      key: string;
      pooledSizes?: number[];
    };
    if (key !== this.key || from !== range.from || to !== range.to) throw new DamagedFileError(file);
    const numbers = new Float64Array(new Uint8Array(body.subarray(headerEnd + 1)).buffer);
    let end = numbers.length - sum(pooledSizes ?? []);
    const values = numbers.subarray(0, end);
    const pooled = pooledSizes?.map((size) => numbers.subarray(end, (end += size)));
    return { from, to, values, pooled, failures, relabelled, seconds };
  }

  async write({ values, pooled, ...rest }: BatchScores): Promise<void> {
    const pooledSizes = pooled?.map(({ length }) => length);
    const header = JSON.stringify({ formatVersion: FORMAT_VERSION, key: this.key, ...rest, pooledSizes });
    const parts = [values, ...(pooled ?? [])].map(
      (own) => new Uint8Array(own.buffer, own.byteOffset, own.byteLength),
    );
    const body = Buffer.concat([Buffer.from(`${header}\n`), ...parts]);
    const content = Buffer.concat([body, Buffer.from(checksum(body))]);
    await writeOutputs(this.path, [[basename(this.fileOf(rest)), content]]);
  }

  /** Removes what a killed run left half-written. */
  async tidy(): Promise<void> {
    const drafts = (await namesIn(this.path)).filter((name) => name.endsWith('.tmp'));
    await removeOutputs(this.path, drafts);
  }

  async clear(): Promise<void> {
    await removeOutputs(this.path, await namesIn(this.path));
    await removeIfEmpty(this.path);
  }

  /** Named by its first and last sample, counted from 1. */
  private fileOf({ from, to }: Range): string {
    return join(this.path, `${from + 1}-${to}.bin`);
  }
}
