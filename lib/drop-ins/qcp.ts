// qcp's API: splits data into a public and a private part.

import { types } from 'node:util'
import { native } from '../addon/native.js'
import { badArgument, badPayload } from '../errors.js'
import { isContainer, isObject, objectIdHex, setOwn, toOptions, toText } from '../values/arguments.js'
import { parseJson, stringifyChecked, stringifyJson } from '../values/json.js'
import { assertWithinLimits } from '../values/limits.js'
import { type Box, type Holder, type Key, copyTree } from '../values/walk.js'
import { es5Class } from './es5-class.js'

/** Anything that encrypts text, such as an `Encryptor`. */
export interface StringCipher {
  encryptString(text: string): string
  decryptString(payload: string): string
}

/** Data with its private objects taken out. */
export interface Packet {
  public: any
  private?: any
}

/** Whatever has properties could hold a private object. An instance with none, such as a Date, stays as it is. */
function opens(value: object): boolean {
  if (isContainer(value)) return true
  return (
    !ArrayBuffer.isView(value) &&
    !types.isBoxedPrimitive(value) &&
    objectIdHex(value) === undefined &&
    Object.keys(value).length > 0
  )
}

function isStringCipher(value: unknown): boolean {
  const { encryptString, decryptString } = (value ?? {}) as Partial<StringCipher>
  return typeof encryptString === 'function' && typeof decryptString === 'function'
}

function isPrivate(value: unknown): boolean {
  return isObject(value) && value.private === true
}

function readCipher(options: unknown): StringCipher | undefined {
  const given = toOptions(options as { cipher?: StringCipher })
  const { cipher } = given
  // Either slip would leave everything readable.
  if (cipher === undefined && [given, ...Object.values(given)].some(isStringCipher))
    throw badArgument('Pass the cipher as { cipher }')
  if (cipher !== undefined && !isStringCipher(cipher)) {
    throw badArgument('cipher must have encryptString and decryptString')
  }
  return cipher
}

/**
 * Holds a function that gives the cipher, so that no key prints. An instance without it encrypts nothing,
 * so it is enumerable, and goes along into a clone.
 */
const CIPHER = Symbol('cipher')
type WithCipher = { [CIPHER]?: () => StringCipher }

function cipherOf(self: object): StringCipher | undefined {
  return (self as WithCipher)[CIPHER]?.()
}

function setUp(self: object, options?: unknown): void {
  // A subclass passes on its own arguments, which the original ignores. They matter only if it uses our cipher.
  const isSubclass = Object.getPrototypeOf(self) !== QuickCrypticoProtocol.prototype
  if (isSubclass && !isObject(options)) return
  try {
    const cipher = readCipher(options)
    if (cipher) (self as WithCipher)[CIPHER] = () => cipher
  } catch (error) {
    if (!isSubclass) throw error
    ;(self as WithCipher)[CIPHER] = () => {
      throw error
    }
  }
}

/** Whether `objects`, which must be within the limits, has bytes or a `toJSON` other than a Date's. */
function hasOwnJson(objects: object, mayBeCircular: boolean): boolean {
  let found = false
  const view = (value: { toJSON?: unknown }): unknown => {
    if (typeof value.toJSON !== 'function') return value
    found ||= !types.isDate(value)
    return undefined
  }
  view.sizeOfBytes = (): number => {
    found = true
    return 0
  }
  assertWithinLimits(objects, view, mayBeCircular ? () => true : undefined)
  return found
}

function dropToJson(value: unknown, holder: Holder, key: Key): void {
  if (key === 'toJSON' && typeof value === 'function') delete holder[key]
}

/** Own fields are kept, since a `toJSON` is written to hide just what is private. */
function serializePrivate(self: QuickCrypticoProtocol, objects: object): unknown {
  const isOverridden = self.serialize !== serialize
  if (!hasOwnJson(objects, isOverridden))
    return isOverridden ? self.serialize(objects) : stringifyChecked(objects)
  const box: Box = [objects]
  copyTree(box, { enters: opens, leaf: dropToJson }, undefined, opens)
  return self.serialize(box[0])
}

/**
 * Splits data into a public part and the objects marked `private: true`, as qcp does.
 *
 * Weak by default: nothing is encrypted unless you pass a `cipher` or override `encryptor` and `decryptor`.
 * To encrypt chosen fields, use `FieldCipher`.
 */
@es5Class(setUp)
export class QuickCrypticoProtocol {
  declare interpolationStart: string
  declare interpolationEnd: string

  // On the prototype, so that a subclass can override them with a field or a getter.
  static {
    Object.assign(this.prototype, { interpolationStart: '', interpolationEnd: '' })
  }

  constructor(options?: { cipher?: StringCipher }) {
    setUp(this, options)
  }

  /** Replaces each outermost private object with an id, in a copy. `name` starts the id of a private root. */
  encrypt(data: unknown, name?: string | number): Packet {
    const rootName = typeof name === 'string' || typeof name === 'number' ? name : 'public'
    const box: Box = [data]
    const objects: Record<string, unknown> = {}
    const leaf = (value: unknown, holder: Holder, key: Key): void => {
      if (!isPrivate(value)) return
      const id = this.generateId(String(holder === (box as unknown) ? rootName : key))
      if (Object.hasOwn(objects, id)) throw badArgument('generateId gave two private objects the same id')
      setOwn(objects, id, value)
      holder[key] = id
    }
    const enters = (value: object): boolean => !isPrivate(value) && opens(value)
    copyTree(box, { enters, leaf }, undefined, enters)
    if (Object.keys(objects).length === 0) return { public: box[0] }
    return { public: box[0], private: this.encryptor(serializePrivate(this, objects)) }
  }

  /** Reverses `encrypt`. Anything that is not a packet comes back as it is. */
  decrypt(packet: unknown): any {
    if (!isObject(packet) || !Object.hasOwn(packet, 'public')) return packet
    if (packet.private === undefined || packet.private === null) {
      return Object.keys(packet).every((key) => key === 'public' || key === 'private')
        ? packet.public
        : packet
    }
    if (typeof packet.private === 'boolean') return packet
    const objects: unknown = this.deserialize(this.decryptor(packet.private))
    if (!isObject(objects)) throw badPayload('The private part does not hold an object')
    const box: Box = [packet.public]
    const leaf = (value: unknown, holder: Holder, key: Key): void => {
      if (typeof value === 'string' && Object.hasOwn(objects, value)) holder[key] = objects[value]
    }
    copyTree(box, { enters: opens, leaf }, undefined, opens)
    return box[0]
  }

  /** The same as `encrypt`. */
  encode(data: unknown, name?: string | number): Packet {
    return this.encrypt(data, name)
  }

  /** The same as `decrypt`. */
  decode(packet: unknown): any {
    return this.decrypt(packet)
  }

  /** Encrypts the serialized private objects. */
  encryptor(serialized: any): any {
    const cipher = cipherOf(this)
    return cipher ? toText(cipher.encryptString(serialized), 'The result of encryptString') : serialized
  }

  decryptor(encrypted: any): any {
    const cipher = cipherOf(this)
    return cipher ? cipher.decryptString(encrypted) : encrypted
  }

  /** The id for the private object under `name`. */
  generateId(name: string): string {
    return `${this.interpolationStart}${name}[${native.randomWord(10)}]${this.interpolationEnd}`
  }

  serialize(objects: any): any {
    return stringifyJson(objects)
  }

  deserialize(serialized: any): any {
    const objects = parseJson(serialized)
    if (objects === undefined)
      throw badPayload('The private part is not JSON: is it encrypted with another cipher?')
    return objects
  }
}

// As it was before any spy or patch.
const { serialize } = QuickCrypticoProtocol.prototype
