/**
 * quick-crypto. Weak: equal values show, and nothing is authenticated. Use `FieldCipher` for new data.
 *
 * A missing key or IV comes from `EASY_CRYPTO_KEY` or `EASY_CRYPTO_IV`, and else is a public default.
 *
 * @module
 */
import { types } from 'node:util'
import type { Direction } from '../addon/batch.js'
import { type TextEdit, applyEdits, textEdit, transformEdits } from '../addon/in-place.js'
import { Sealer, cacheKeys, expectText } from '../addon/keys.js'
import { native } from '../addon/native.js'
import { badArgument, failure, inField } from '../errors.js'
import { type KeyInput, describe, isObject, toData, toKey, toList, toText } from '../values/arguments.js'
import type { Data } from '../values/data.js'
import { publicKeyWarning } from '../warnings.js'

const PUBLIC_KEY = '011b73647d13adbafa9351fdb1ec0698'
const PUBLIC_IV = '5fbe50e741c064f8'

const warnOfPublicKey = publicKeyWarning('quick-crypto')

const cached = cacheKeys((key: Data, iv: Data) => {
  const sealer = new Sealer((owner) => native.fixedIv(owner, 'aes-256-cbc', key, iv))
  if (native.constantTimeEqual(key, PUBLIC_KEY)) warnOfPublicKey()
  return sealer
})

function sealerFor(key: KeyInput | undefined, iv: KeyInput | undefined): Sealer {
  return cached(
    toKey(key || process.env.EASY_CRYPTO_KEY || PUBLIC_KEY, 'key'),
    toKey(iv || process.env.EASY_CRYPTO_IV || PUBLIC_IV, 'iv'),
  )
}

/** Stops a generator that never ends. */
const MAX_ITERATED = 2 ** 22

/** The original loops with `for…of`. A Map would give entries, and changing those would leave it readable. */
function toItems(list: unknown, name: string): unknown[] {
  const isIterable = isObject(list) && typeof Reflect.get(list, Symbol.iterator) === 'function'
  if (Array.isArray(list) || !isIterable || types.isMap(list) || ArrayBuffer.isView(list))
    return toList(list, name)
  const items: unknown[] = []
  for (const item of list as unknown as Iterable<unknown>) {
    if (items.push(item) > MAX_ITERATED)
      throw failure('POLYCIPHER_LIMIT', `${name} must be an array if there are over 4,194,304`)
  }
  return items
}

function transformValues(sealer: Sealer, direction: Direction, values: unknown): string[] {
  const list = toItems(values, 'The values')
  const edits = Array.from(list, (value, i) => textEdit(list, i, toText(value, `Value ${i}`), `[${i}]`))
  transformEdits(sealer, direction, edits)
  return edits.map((edit) => edit.after)
}

function recordAt(objects: unknown[], index: number): Record<string, unknown> {
  const object = objects[index]
  if (isObject(object)) return object
  throw inField(
    badArgument(`Expected an object, not ${describe(object)}`),
    objects.length > 1 ? `[${index}]` : '',
  )
}

/** A name that is listed twice is transformed twice, as in the original. */
function rounds(props: unknown): string[][] {
  const lists: string[][] = [[]]
  const counts = new Map<string, number>()
  for (const prop of toItems(props, 'The properties')) {
    const name = typeof prop === 'number' ? String(prop) : toText(prop, "A property's name")
    const count = counts.get(name) ?? 0
    counts.set(name, count + 1)
    ;(lists[count] ??= []).push(name)
  }
  return lists
}

function transformObjects(sealer: Sealer, direction: Direction, objects: unknown[], props: unknown): void {
  const [names, ...repeats] = props ? rounds(props) : []
  const seen = new Set<object>()
  const edits: TextEdit[] = []
  for (const index of objects.keys()) {
    const object = recordAt(objects, index)
    if (seen.has(object)) continue
    seen.add(object)
    for (const name of names ?? Object.keys(object)) {
      const value = Object.hasOwn(object, name) ? object[name] : undefined
      if (typeof value !== 'string') continue
      const edit = textEdit(object, name, value, objects.length > 1 ? `[${index}].${name}` : name)
      // The original took every object's names from the first, and left the other fields plain.
      edit.mayBePlain = direction === 'open' && !props && !Object.hasOwn(objects[0] as object, name)
      edits.push(edit)
    }
  }
  transformEdits(sealer, direction, edits)
  for (const again of repeats)
    transformEdits(
      sealer,
      direction,
      edits.filter((edit) => again.includes(edit.key as string)),
    )
  applyEdits(edits)
}

/** The ciphertext in hex. `key` has 32 bytes and `iv` 16. */
export function cipherValue(value: string, key?: KeyInput, iv?: KeyInput): string {
  return sealerFor(key, iv).seal(toData(value, 'The value'))
}

export function decipherValue(value: string, key?: KeyInput, iv?: KeyInput): string {
  return expectText(sealerFor(key, iv).open(toText(value, 'The ciphertext')))
}

/** A new array of ciphertexts. */
export function cipherValues(values: Iterable<string> & object, key?: KeyInput, iv?: KeyInput): string[] {
  return transformValues(sealerFor(key, iv), 'seal', values)
}

/** A new array of plaintexts. */
export function decipherValues(values: Iterable<string> & object, key?: KeyInput, iv?: KeyInput): string[] {
  return transformValues(sealerFor(key, iv), 'open', values)
}

/** Encrypts the own, top-level strings in `props`, or all of them, in place. */
export function cipherObject<T extends object>(
  object: T,
  props?: readonly (keyof T)[],
  key?: KeyInput,
  iv?: KeyInput,
): T {
  transformObjects(sealerFor(key, iv), 'seal', [object], props)
  return object
}

/** Decrypts the own, top-level strings in `props`, or all of them, in place. */
export function decipherObject<T extends object>(
  object: T,
  props?: readonly (keyof T)[],
  key?: KeyInput,
  iv?: KeyInput,
): T {
  transformObjects(sealerFor(key, iv), 'open', [object], props)
  return object
}

/** `cipherObject` for each object. */
export function cipherObjects<T extends object>(
  objects: T[],
  props?: readonly (keyof T)[],
  key?: KeyInput,
  iv?: KeyInput,
): T[] {
  transformObjects(sealerFor(key, iv), 'seal', toItems(objects, 'The objects'), props)
  return objects
}

/** `decipherObject` for each object. Without `props`, a field that the first lacks stays if it does not decrypt. */
export function decipherObjects<T extends object>(
  objects: T[],
  props?: readonly (keyof T)[],
  key?: KeyInput,
  iv?: KeyInput,
): T[] {
  transformObjects(sealerFor(key, iv), 'open', toItems(objects, 'The objects'), props)
  return objects
}

/** 32 and 16 random hex characters. */
export function generateKeyAndIv(): { key: string; iv: string } {
  return { key: native.randomBytes(16).toString('hex'), iv: native.randomBytes(8).toString('hex') }
}

/** The public defaults, whatever the environment holds. */
export function getDefaultKeyAndIv(): { key: string; iv: string } {
  return { key: PUBLIC_KEY, iv: PUBLIC_IV }
}
