import type { CodedError } from './errors.js'
import { Reply, Request, Tag } from './frames.js'
import type { Sealer } from './keyed.js'
import { type Plain, native } from './native.js'
import type { Holder, Key } from './walk.js'

/** Larger replies leave the cache, and each result keeps its whole reply alive. */
const REQUEST_BYTES = 2 ** 14

export type Direction = 'seal' | 'open'

/** Where a batch's results go. */
export interface Receiver {
  done(result: Plain, holder: Holder, key: Key): void
  failed(error: CodedError, holder: Holder, key: Key): void
}

/** Takes many values through a format in one call to the addon, or a few for a large document. */
export class Batch {
  readonly #request = Request.take()
  #holders: Holder[] = []
  #keys: Key[] = []

  constructor(
    private readonly sealer: Sealer,
    private readonly direction: Direction,
    private readonly receiver: Receiver,
  ) {}

  add(text: string, holder: Holder, key: Key): void {
    if (text.length > REQUEST_BYTES) return this.#sendAlone(text, holder, key)
    this.#request.text(Tag.Text, text)
    this.#holders.push(holder)
    this.#keys.push(key)
    if (this.#request.length > REQUEST_BYTES) this.#send()
  }

  finish(): void {
    if (this.#keys.length > 0) this.#send()
    this.#request.release()
  }

  /** Framing a long text would only copy it twice more. */
  #sendAlone(text: string, holder: Holder, key: Key): void {
    let result: Plain
    try {
      result = this.sealer[this.direction](text)
    } catch (error) {
      return this.receiver.failed(error as CodedError, holder, key)
    }
    this.receiver.done(result, holder, key)
  }

  #send(): void {
    const { receiver } = this
    const request = this.#request
    const holders = this.#holders
    const keys = this.#keys
    const reply = new Reply(
      native.batch(this.sealer.id, this.direction === 'seal', request.bytes, request.length),
    )
    request.length = 0
    this.#holders = []
    this.#keys = []
    for (let i = 0; i < keys.length; i++) {
      if (reply.next() === Tag.Failure) receiver.failed(reply.error(), holders[i], keys[i])
      else receiver.done(reply.plain(), holders[i], keys[i])
    }
  }
}
