// What this build of regimelab has generated or compiled, kept between runs. Each file starts with the checksum of its
// content, so a damaged one is passed over. Nothing is kept when regimelab runs from its source, which may change.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { checksum } from '../fingerprint.js';
import { buildStamp } from '../package.js';
import { privateCache } from './cache.js';

const CHECKSUM_LENGTH = 64;

function pathOf(key: readonly unknown[]): string | undefined {
  const stamp = buildStamp();
  const folder = stamp && privateCache('built');
  return folder && join(folder, checksum(JSON.stringify([stamp, process.version, process.arch, key])));
}

/** The key names all that the content depends on, but for regimelab's own code and Node. */
export function readBuilt(key: readonly unknown[]): Buffer | undefined {
  const path = pathOf(key);
  try {
    const bytes = readFileSync(path ?? '');
    const content = bytes.subarray(CHECKSUM_LENGTH);
    return bytes.toString('latin1', 0, CHECKSUM_LENGTH) === checksum(content) ? content : undefined;
  } catch {
    return undefined;
  }
}

/** A cache that is read-only or full keeps nothing, which is no failure. */
export async function keepBuilt(key: readonly unknown[], content: Uint8Array): Promise<void> {
  const path = pathOf(key);
  if (path === undefined) return;
  const { writeToOwnCache } = await import('./outputs.js');
  await writeToOwnCache(path, Buffer.concat([Buffer.from(checksum(content)), content])).catch(
    () => undefined,
  );
}

/** The plain data that `make` gives, from the cache if an earlier run has left them there. */
export async function builtOnce<Data>(key: readonly unknown[], make: () => Data): Promise<Data> {
  const kept = readBuilt(key);
  if (kept) return deserialize(kept) as Data;
  const data = make();
  await keepBuilt(key, serialize(data));
  return data;
}
