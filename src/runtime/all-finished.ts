/** Waits as `Promise.all` does, but nothing is still running when it fails. */
export async function allFinished<Result>(works: readonly Promise<Result>[]): Promise<Result[]> {
  await Promise.allSettled(works);
  return Promise.all(works);
}
