// JSON within the limits, with errors that quote no plaintext.

import { types } from 'node:util'
import { badArgument } from '../errors.js'
import { describe, isObject } from './arguments.js'
import type { Plain } from './data.js'
import { MAX_DEPTH, assertWithinLimits, tooDeep, tooLarge } from './limits.js'

function asJsonSeesIt(value: object): unknown {
  const { toJSON } = value as { toJSON?: unknown }
  if (typeof toJSON !== 'function') return value
  return types.isDate(value) ? undefined : toJSON.call(value, '')
}

/** A Buffer is a list of numbers, and any other typed array an object with a key for each. */
asJsonSeesIt.sizeOfBytes = (bytes: ArrayBufferView): number => {
  const { length = 0 } = bytes as { length?: number }
  return length * (Buffer.isBuffer(bytes) ? '0,'.length : `"${length >>> 4}":0,`.length)
}

export type OnBigint = (value: bigint) => string

function refuseBigint(): never {
  throw badArgument('JSON cannot hold a bigint')
}

/** Refuses what `JSON.stringify` would hang on, overflow on, or describe in a message of its own. */
export function assertJsonWithinLimits(value: unknown): void {
  assertWithinLimits(value, asJsonSeesIt)
}

/** The JSON of a value that is known to be within the limits. */
export function stringifyChecked(value: unknown, onBigint: OnBigint = refuseBigint): string {
  let json: string | undefined
  try {
    json = JSON.stringify(value)
  } catch (error) {
    // Escapes can make the text six times the estimate.
    if ((error as Error | undefined)?.message === 'Invalid string length') throw tooLarge()
    // A replacer is slow, so only a value that needs one gets one. Any other fault repeats itself here.
    json = JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? onBigint(item) : item))
  }
  if (json === undefined) throw badArgument(`JSON cannot hold ${describe(value)}`)
  return json
}

export function stringifyJson(value: unknown): string {
  assertJsonWithinLimits(value)
  return stringifyChecked(value)
}

function assertDepth(container: Record<string, unknown>, levelsLeft: number): void {
  if (levelsLeft === 0) throw tooDeep()
  for (const child of Array.isArray(container) ? container : Object.values(container)) {
    if (isObject(child)) assertDepth(child, levelsLeft - 1)
  }
}

/** The value, or `undefined` if `text` is not JSON. V8's own error would quote the plaintext. */
export function parseJson(text: Plain, maxDepth = MAX_DEPTH): unknown {
  if (typeof text !== 'string') return undefined
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch {
    return undefined
  }
  if (text.length > 2 * maxDepth && isObject(value)) assertDepth(value, maxDepth)
  return value
}
