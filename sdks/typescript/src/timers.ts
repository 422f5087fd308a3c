/**
 * Runs work with a signal that follows the caller's, and that also aborts after a time, if one is given.
 * `AbortSignal.any` would leave something behind on a long-lived signal at every call.
 */
export async function withTimeout<T>(
  milliseconds: number | undefined,
  signal: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = () => {
    controller.abort(signal?.reason);
  };
  const timer = milliseconds === undefined ? undefined : setTimeout(abort, milliseconds);
  signal?.addEventListener("abort", abort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}

/** Runs work with a signal that aborts only some time after the caller's does. */
export async function withGrace<T>(
  milliseconds: number,
  signal: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const abortLater = () => {
    timer = setTimeout(() => {
      controller.abort(signal?.reason);
    }, milliseconds);
  };
  signal?.addEventListener("abort", abortLater);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abortLater);
  }
}

/** Waits, unless the signal aborts first, and then throws its reason. */
export async function sleep(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  await withTimeout(
    milliseconds,
    signal,
    (ended) =>
      new Promise((resolve) => {
        ended.addEventListener("abort", resolve);
      }),
  );
  signal?.throwIfAborted();
}
