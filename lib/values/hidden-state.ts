// Where a public class keeps its keys. A #private field would be lost behind a proxy or `Object.create`.

import { badArgument } from '../errors.js'

/**
 * The state of each instance of one class. It never shows in `util.inspect` or JSON.
 * Finding it takes some 15 ns, so the fastest methods also keep it in a #private field, as a shortcut.
 */
export interface HiddenState<State> {
  /** Call it in the constructor. */
  set(owner: object, state: State): void
  /** `owner` is the instance, a proxy of it, or an object that inherits from it. */
  of(owner: unknown): State
  /** Changes it in place, but not for the instance that `owner` inherits it from. */
  change(owner: object, changes: Partial<State> & object): void
}

export function hiddenState<State>(className: string): HiddenState<State> {
  const key = Symbol(className)
  // The state is handed over here and not returned, so that a deep proxy can neither wrap nor log it.
  let handed: State | undefined
  const hidden: HiddenState<State> = {
    set(owner, state) {
      const hand = (): void => {
        handed = state
      }
      // Configurable, or a proxy that wraps functions would break an invariant of the language.
      Object.defineProperty(owner, key, { value: hand, writable: true, configurable: true })
    },
    of(owner) {
      const hand = (owner as Record<symbol, (() => void) | undefined> | undefined)?.[key]
      if (hand === undefined) throw badArgument(`Call this method on an instance of ${className}`)
      hand()
      const state = handed as State
      handed = undefined
      return state
    },
    change(owner, changes) {
      const state = hidden.of(owner)
      if (Object.hasOwn(owner, key)) Object.assign(state as object, changes)
      else hidden.set(owner, { ...state, ...changes })
    },
  }
  return hidden
}
