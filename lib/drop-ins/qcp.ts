// qcp's API: splits data into a public and a private part.

import { types } from 'node:util'
import { native } from '../addon/native.js'
import { badArgument, badPayload } from '../errors.js'
import { isContainer, isObject, objectIdHex, setOwn, toOptions, toText } from '../values/arguments.js'
import { parseJson, stringifyJson } from '../values/json.js'
import { type Box, type Holder, type Key, copyTree } from '../values/walk.js'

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

/**
 * Splits data into a public part and the objects marked `private: true`, as qcp does.
 *
 * Weak by default: nothing is encrypted unless you pass a `cipher` or override `encryptor` and `decryptor`.
 * To encrypt chosen fields, use `FieldCipher`.
 */
export class QuickCrypticoProtocol {
  declare interpolationStart: string
  declare interpolationEnd: string
  readonly #cipher: StringCipher | undefined

  // On the prototype, so that a subclass can override them with a field or a getter.
  static {
    Object.assign(this.prototype, { interpolationStart: '', interpolationEnd: '' })
  }

  constructor(options?: { cipher?: StringCipher }) {
    const given = toOptions(options)
    const { cipher } = given
    // Either slip would leave everything readable.
    if (cipher === undefined && [given, ...Object.values(given)].some(isStringCipher))
      throw badArgument('Pass the cipher as { cipher }')
    if (cipher !== undefined && !isStringCipher(cipher)) {
      throw badArgument('cipher must have encryptString and decryptString')
    }
    this.#cipher = cipher
  }

  /** Replaces each outermost private object with an id, in a copy. */
  encrypt(data: unknown): Packet {
    const box: Box = [data]
    const objects: Record<string, unknown> = {}
    const leaf = (value: unknown, holder: Holder, key: Key): void => {
      if (!isPrivate(value)) return
      const id = this.generateId(holder === (box as unknown) ? 'public' : String(key))
      if (Object.hasOwn(objects, id)) throw badArgument('generateId gave two private objects the same id')
      setOwn(objects, id, value)
      holder[key] = id
    }
    const enters = (value: object): boolean => !isPrivate(value) && opens(value)
    copyTree(box, { enters, leaf }, undefined, enters)
    if (Object.keys(objects).length === 0) return { public: box[0] }
    return { public: box[0], private: this.encryptor(this.serialize(objects)) }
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
  encode(data: unknown): Packet {
    return this.encrypt(data)
  }

  /** The same as `decrypt`. */
  decode(packet: unknown): any {
    return this.decrypt(packet)
  }

  /** Encrypts the serialized private objects. */
  encryptor(serialized: any): any {
    return this.#cipher
      ? toText(this.#cipher.encryptString(serialized), 'The result of encryptString')
      : serialized
  }

  decryptor(encrypted: any): any {
    return this.#cipher ? this.#cipher.decryptString(encrypted) : encrypted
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
