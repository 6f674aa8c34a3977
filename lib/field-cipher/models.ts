// Checks that the encrypted copy of an object which serializes itself shows no chosen value.

import { badArgument, inField } from '../errors.js'
import { describe } from '../values/arguments.js'
import { stringifyJson } from '../values/json.js'
import type { Step } from './plan.js'
import { type IsHarmless, strayInOutput } from './stray-values.js'

/** What `JSON.stringify` and MongoDB's driver call unasked. */
const SERIALIZERS = ['toJSON', 'toBSON'] as const

type Serializable = Partial<Record<(typeof SERIALIZERS)[number], unknown>>

export interface Model {
  original: object
  copy: object
  step: Step
}

/** The values of a document that were encrypted, by their field. */
export type Plaintexts = Map<Step, Set<unknown>>

export function serializesItself({ toJSON, toBSON }: Serializable): boolean {
  return typeof toJSON === 'function' || typeof toBSON === 'function'
}

const FAILED = Symbol('failed')

function attempt(work: () => unknown): unknown {
  try {
    return work()
  } catch {
    return FAILED
  }
}

/** Whether the method needs state that no copy has, such as private fields, and not merely plain values. */
function breaksOnAnyCopy(original: object, serialize: () => unknown): boolean {
  const twin: unknown = Object.setPrototypeOf({ ...original }, Object.getPrototypeOf(original))
  return attempt(() => serialize.call(twin)) === FAILED && attempt(() => serialize.call(original)) !== FAILED
}

/** A field whose text stands under some other name in an output that has no token. */
function renamedField(output: unknown, plaintexts: Plaintexts): Step | undefined {
  const json = attempt(() => stringifyJson(output))
  if (typeof json !== 'string' || json.includes('"pc1.')) return undefined
  const strings = new Set(json.match(/"[^"\\]*(?:\\.[^"\\]*)*"/g))
  for (const [step, values] of plaintexts) {
    for (const value of values)
      if (value && typeof value === 'string' && strings.has(JSON.stringify(value))) return step
  }
  return undefined
}

export function assertShowsNothing(
  { original, copy, step }: Model,
  plaintexts: Plaintexts,
  isHarmless: IsHarmless,
): void {
  for (const name of SERIALIZERS) {
    const serialize = (copy as Serializable)[name]
    if (typeof serialize !== 'function') continue
    const refuse = (problem: string, field: Step): never => {
      const message = `The ${name} of the ${describe(original)} ${problem}. Pass a plain object, as from ${name}()`
      throw inField(badArgument(message), field.path)
    }
    const output = attempt(() => serialize.call(copy))
    if (output === FAILED) {
      if (breaksOnAnyCopy(original, serialize as () => unknown)) refuse('does not work on a copy', step)
      continue
    }
    // A function of the object's own may be a closure over the original. One of its class sees only the copy,
    // so other text in place of a field that was encrypted is a mask.
    const mayBeClosure = Object.hasOwn(copy, name)
    const isMask: IsHarmless = (value, field) =>
      !mayBeClosure && typeof value === 'string' && plaintexts.get(field)?.has(value) === false
    const shown =
      strayInOutput(
        output,
        step,
        (value, field) => value === null || isHarmless(value, field) || isMask(value, field),
      )?.step ?? (mayBeClosure ? renamedField(output, plaintexts) : undefined)
    if (shown) refuse('would show the field unencrypted', shown)
  }
}
