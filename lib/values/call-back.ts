// Delivers a promise's outcome to a Node-style callback.

/** What a listener throws is an uncaught exception, in Node and in browsers, and no fake timer can hold it up. */
function throwUncaught(error: unknown): void {
  const target = new EventTarget()
  target.addEventListener('throw', () => {
    throw error
  })
  target.dispatchEvent(new Event('throw'))
}

/**
 * Calls back once and later, with `null` and the results or with the error. Not by `process.nextTick`,
 * which fake timers stop. What the callback throws is an uncaught exception, as with Node's own.
 */
export function callBack(callback: (...outcome: never[]) => void, work: Promise<unknown[]>): void {
  const call = callback as (...outcome: unknown[]) => void
  work
    .then(
      (results) => void call(null, ...results),
      (error: unknown) => void call(error),
    )
    .catch(throwUncaught)
}
