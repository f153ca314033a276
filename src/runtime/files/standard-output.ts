import { fstatSync, writeFileSync } from 'node:fs';

/**
 * Makes standard output report a full disk. Where it is a file, Node writes each piece once and takes a short write
 * for success. Writing the rest brings out the error.
 */
export function writeStandardOutputWhole(): void {
  const { stdout } = process;
  if (!fstatSync(stdout.fd).isFile()) return;
  stdout._write = (piece: Uint8Array, _encoding, done): void => {
    try {
      writeFileSync(stdout.fd, piece);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}
