// The calls that registered keys, kept so that a new instance can take over from a discarded one.

import type { Instance } from './instance.js'

/** What these register changes with use, so it cannot be made again. After a restart its id is refused. */
const STATEFUL = new Set(['rows'])

interface Registration {
  name: string
  owner: WeakRef<object>
  args: unknown[]
}

/** The caller may wipe or change what it passed. */
function copy(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (ArrayBuffer.isView(value)) return new Uint8Array(value as Uint8Array)
  return Array.isArray(value) ? value.map(copy) : { ...value }
}

function wipe(value: unknown): void {
  if (value instanceof Uint8Array) value.fill(0)
  else if (Array.isArray(value)) value.forEach(wipe)
}

export class KeyLog {
  readonly #live = new Map<number, Registration>()
  #lastId = 0

  /** Takes note of a call if it was given an owner and returned an id. */
  note(name: string, args: unknown[], id: unknown): void {
    const [owner] = args
    if (typeof id !== 'number' || typeof owner !== 'object' || !owner || ArrayBuffer.isView(owner)) return
    this.#live.set(id, { name, owner: new WeakRef(owner), args: args.slice(1).map(copy) })
    this.#lastId = id
  }

  /** Wipes the copies of keys whose owners were collected. */
  sweep(): void {
    for (const [id, { owner, args }] of this.#live) {
      if (owner.deref() !== undefined) continue
      wipe(args)
      this.#live.delete(id)
    }
  }

  /** Whether `replay` would lose nothing. */
  get isComplete(): boolean {
    return [...this.#live.values()].every(({ name }) => !STATEFUL.has(name))
  }

  /** Gives each live key its old id in `instance`, which then goes on to ids that no key has had. */
  replay(instance: Instance): void {
    for (const [id, { name, owner, args }] of this.#live) {
      const alive = owner.deref()
      if (alive === undefined || STATEFUL.has(name)) continue
      instance.resumeAfter(id - 1)
      instance.call(name, [alive, ...args])
    }
    instance.resumeAfter(this.#lastId)
  }
}
