// The limits on size and depth, and measuring a live value against them.

import { type CodedError, badArgument, failure } from '../errors.js'

/** Bytes of plaintext in one value. `src/limits.rs` holds the exact line. */
export const MAX_PLAINTEXT = 128 * 2 ** 20
export const MAX_DEPTH = 512

/** A document's size is estimated, so one value of the largest size needs room for what is around it. */
const MAX_ESTIMATE = MAX_PLAINTEXT + 2 ** 16

/** The tokens of one document: room for one value of the largest size in hex. */
export const MAX_TOKENS = 2 * MAX_PLAINTEXT + 2 ** 16

/** Values that take no memory until they are written out: repeats of a shared object, and holes. */
const MAX_UNSTORED = 2 ** 22

/** The shortest that a value can be written: one character and a separator. */
const VALUE_BYTES = 2

/** What a format writes in an object's place: the object, a stand-in, or `undefined` if it stays shut. */
export interface View {
  (value: object): unknown
  /** The least that a typed array is written as, if that is not its bytes. */
  readonly sizeOfBytes?: (bytes: ArrayBufferView) => number
}

/**
 * Given by a format that has references. It writes one in place of any cycle, and of a repeat of each
 * object for which this is true.
 */
export type HasIdentity = (value: object) => boolean

export function tooLarge(): CodedError {
  return failure('POLYCIPHER_LIMIT', 'The value is over the limit of 128 MiB of plaintext')
}

/** Tokens are longer than their values, and nothing may be written that could not be read. */
export function tooLargeToRead(): CodedError {
  return failure('POLYCIPHER_LIMIT', 'Once encrypted, the document would be over the limit for decrypting it')
}

/** Refuses an array that is too long to loop over, as a sparse one can be at no cost. */
export function assertListLength(list: readonly unknown[]): void {
  if (list.length * VALUE_BYTES > MAX_ESTIMATE) throw tooLarge()
}

export function tooDeep(): CodedError {
  return failure('POLYCIPHER_LIMIT', 'The value is nested deeper than the limit of 512 levels')
}

function leafBytes(value: unknown, view: View): number {
  if (typeof value === 'string') return VALUE_BYTES + value.length
  return VALUE_BYTES + (ArrayBuffer.isView(value) ? (view.sizeOfBytes?.(value) ?? value.byteLength) : 0)
}

/** Up to this many values, a plain count settles the matter, and costs less than an audit. */
const FEW_VALUES = 2 ** 18

/** What is left of `budget` after `value`; negative once it runs out or the value is too deep. */
function spend(value: unknown, view: View, depth: number, budget: number): number {
  const price = MAX_PLAINTEXT / FEW_VALUES
  const seen = typeof value === 'object' && value !== null && !ArrayBuffer.isView(value) ? view(value) : value
  if (typeof seen !== 'object' || seen === null || ArrayBuffer.isView(seen))
    return budget - price - leafBytes(seen, view)
  if (depth >= MAX_DEPTH) return -1
  let left = budget - price
  if (Array.isArray(seen)) {
    for (let i = 0; i < seen.length && left >= 0; i++) left = spend(seen[i], view, depth + 1, left)
    return left
  }
  for (const key in seen) {
    left = spend((seen as Record<string, unknown>)[key], view, depth + 1, left - key.length)
    if (left < 0) break
  }
  return left
}

interface Extent {
  bytes: number
  values: number
  height: number
}

/** Measures each object once, so that sharing cannot make the check itself explode. */
class Audit {
  /** `null` while an object is being measured. */
  readonly #extents = new Map<object, Extent | null>()
  #unstored = 0

  constructor(
    private readonly view: View,
    private readonly hasIdentity: HasIdentity | undefined,
    private readonly maxBytes: number,
  ) {}

  measure(value: unknown, depth: number): Extent {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return this.#leaf(value)
    const known = this.#extents.get(value)
    if (known === null && !this.hasIdentity) throw badArgument('Cannot encrypt a circular structure')
    if (known === null || (known && this.hasIdentity?.(value))) return this.#leaf(null)
    if (known) {
      if (depth + known.height > MAX_DEPTH) throw tooDeep()
      this.#countUnstored(known.values)
      return known
    }
    const seen = this.view(value)
    if (typeof seen !== 'object' || seen === null) return this.#leaf(seen)
    if (depth >= MAX_DEPTH) throw tooDeep()
    this.#extents.set(value, null)
    const extent = this.#container(seen as Record<string, unknown>, depth)
    this.#extents.set(value, extent)
    return extent
  }

  #leaf(value: unknown): Extent {
    const bytes = leafBytes(value, this.view)
    if (bytes > this.maxBytes) throw tooLarge()
    return { bytes, values: 1, height: 0 }
  }

  #container(container: Record<string, unknown>, depth: number): Extent {
    const total = { bytes: VALUE_BYTES, values: 1, height: 1 }
    const add = (child: unknown, keyBytes: number): void => {
      const { bytes, values, height } = this.measure(child, depth + 1)
      total.bytes += keyBytes + bytes
      total.values += values
      total.height = Math.max(total.height, height + 1)
      if (total.bytes > this.maxBytes) throw tooLarge()
    }
    if (Array.isArray(container)) {
      assertListLength(container)
      for (let i = 0; i < container.length; i++) {
        if (!(i in container)) this.#countUnstored(1)
        add(container[i], 0)
      }
    } else {
      for (const key of Object.keys(container)) add(container[key], key.length)
    }
    return total
  }

  #countUnstored(values: number): void {
    this.#unstored += values
    if (this.#unstored <= MAX_UNSTORED) return
    throw failure(
      'POLYCIPHER_LIMIT',
      'Shared objects or array holes expand past the limit of 4,194,304 values',
    )
  }
}

/**
 * Refuses, before anything is built from it, a value that is too large or too deep, or circular.
 * `tokenBytes` is room on top, for a document that holds tokens.
 */
export function assertWithinLimits(
  value: unknown,
  view: View,
  hasIdentity?: HasIdentity,
  tokenBytes = 0,
): void {
  if (spend(value, view, 0, MAX_PLAINTEXT) < 0)
    new Audit(view, hasIdentity, MAX_ESTIMATE + tokenBytes).measure(value, 0)
}

/** Lets a walk start at once, and checks the limits only if the value turns out large or deep. */
export class Meter {
  #untilCheck = 2 ** 20

  constructor(
    private readonly root: () => unknown,
    private readonly view: View,
    private readonly hasIdentity?: HasIdentity,
    private readonly tokenBytes = 0,
  ) {}

  /** Call before work on `values` values with `characters` of text between them. */
  add(values: number, characters: number): void {
    this.#untilCheck -= 16 * values + characters
    if (this.#untilCheck >= 0) return
    this.#untilCheck = Infinity
    assertWithinLimits(this.root(), this.view, this.hasIdentity, this.tokenBytes)
  }

  /** Call before opening a container inside `depth` others. */
  descend(depth: number): void {
    if (depth < MAX_DEPTH) return
    assertWithinLimits(this.root(), this.view, this.hasIdentity, this.tokenBytes)
    throw tooDeep()
  }
}
