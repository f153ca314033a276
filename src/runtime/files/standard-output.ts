import { fstatSync, writeFileSync } from 'node:fs';

/** Windows cannot describe every kind of standard stream. */
function isFile(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isFile();
  } catch {
    return false;
  }
}

/**
 * Makes standard output report a full disk. Where it is a file, Node writes each piece once and takes a short write
 * for success. Writing the rest brings out the error.
 */
export function writeStandardOutputWhole(): void {
  const { stdout } = process;
  if (!isFile(stdout.fd)) return;
  stdout._write = (piece: Uint8Array, _encoding, done): void => {
    try {
      writeFileSync(stdout.fd, piece);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}
