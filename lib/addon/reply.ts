// Reads the list of values that the addon answers with. `src/frames/reply.rs` writes it.

import { type CodedError, type ErrorCode, failure } from '../errors.js'
import type { Plain } from '../values/data.js'

export const enum Tag {
  Failure = 0x21, // !
}

/** A string or Buffer stands for itself, and anything else starts with a tag. */
export type Item = Plain | number

/** A lone item comes without a list. */
export type Items = Item | Item[]

/** The addon calls this with the items as arguments, and for a long list again on what it returned. */
export function collect(this: unknown, ...items: Item[]): Item[] {
  if (!Array.isArray(this)) return items
  this.push(...items)
  return this
}

export type Collect = typeof collect

export class Reply {
  readonly #items: Item[]
  #at = 0

  constructor(items: Items) {
    this.#items = Array.isArray(items) ? items : [items]
  }

  get done(): boolean {
    return this.#at >= this.#items.length
  }

  next(): Item {
    return this.#items[this.#at++]
  }

  text(): string {
    return this.next() as string
  }

  plain(): Plain {
    return this.next() as Plain
  }

  number(): number {
    return this.next() as number
  }

  /** What follows `Tag.Failure`. */
  error(make: (code: ErrorCode, message: string) => CodedError = failure): CodedError {
    return make(this.text() as ErrorCode, this.text())
  }
}
