// kripke's API: a key derived from a password for each value.

import { Keyed } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { type ErrorCode, badArgument, isOurs } from '../../errors.js'
import { type KeyInput, asBuffer, toData, toKey, toText } from '../../values/arguments.js'
import type { Data, Plain } from '../../values/data.js'

const MAX_ITERATIONS = 2 ** 31 - 1

/** The addon's messages that the original raised as a `TypeError`. */
const TYPE_ERRORS = /^(An "hmacKey"|Encoded text is invalid)/

function typeError(code: ErrorCode, message: string): TypeError {
  return Object.assign(new TypeError(message), { code })
}

function asOriginal(error: unknown): unknown {
  return isOurs(error) && TYPE_ERRORS.test(error.message) ? typeError(error.code, error.message) : error
}

function assertCallback(callback: unknown, message = 'No callback provided'): void {
  if (typeof callback !== 'function') throw badArgument(message)
}

function assertKey(options: Kripke.Options | undefined): void {
  if (!options?.key) throw typeError('POLYCIPHER_BAD_KEY', 'You must provide a "key"')
}

function toPlainText(value: unknown): Data {
  const data = typeof value === 'string' || ArrayBuffer.isView(value) ? toData(value, 'The plain text') : ''
  if (data.length === 0) throw badArgument('Invalid plain text data')
  return data
}

function toCipherText(value: unknown): string {
  if (typeof value !== 'string' || value === '') throw badArgument('Invalid cipher text')
  return value
}

/** Calls back once, later, and outside the promise, so that what the callback throws is not swallowed. */
function callBack(callback: (...outcome: never[]) => void, work: () => Promise<unknown[]>): void {
  work().then(
    (results) => process.nextTick(callback, null, ...results),
    (error: unknown) => process.nextTick(callback, asOriginal(error)),
  )
}

function expandKeys(options: Kripke.Options): Keyed {
  const iterations = options.iterations || 131072
  if (!Number.isInteger(iterations) || iterations < 1 || iterations > MAX_ITERATIONS) {
    throw badArgument(`iterations must be a whole number from 1 to ${MAX_ITERATIONS}`)
  }
  const { keyLength, kdfAlgorithm } = options
  const settings = {
    hmacAlgorithm: toText(options.hmacAlgorithm || 'SHA256', 'hmacAlgorithm'),
    kdfAlgorithm: kdfAlgorithm ? toText(kdfAlgorithm, 'kdfAlgorithm') : undefined,
    iterations,
    keyBytes: keyLength === 128 || keyLength === 192 ? keyLength / 8 : 32,
  }
  const hmacKey = options.hmacKey ? toKey(options.hmacKey, 'hmacKey') : undefined
  return new Keyed((owner) => native.kripke(owner, toKey(options.key, 'key'), hmacKey, settings))
}

/**
 * Encrypts under a password, as kripke does. PBKDF2 runs on the thread pool.
 *
 * Weak without `hmacKey`: nothing is authenticated then. Set one, or use `FieldCipher`.
 */
class Kripke {
  /** The cipher, by its OpenSSL name. */
  algorithm: string
  /** Absent if an option is bad, which the original reports on use. */
  #keys: Keyed | undefined
  readonly #fault: unknown

  constructor(options: Kripke.Options) {
    assertKey(options)
    this.algorithm = options.algorithm || 'AES-256-CBC'
    try {
      this.#keys = expandKeys(options)
    } catch (error) {
      this.#fault = error
    }
  }

  static encrypt(
    plainText: string | ArrayBufferView,
    options: Kripke.Options,
    callback: Kripke.Callback,
  ): void {
    assertCallback(callback)
    new Kripke(options).encrypt(plainText, callback)
  }

  static decrypt(token: string, options: Kripke.Options, callback: Kripke.Callback): void {
    assertCallback(callback)
    toCipherText(token)
    new Kripke(options).decrypt(token, callback)
  }

  /** Calls back with `ciphertext$iv$salt`, and `$hmac` if there is an `hmacKey`. */
  encrypt(plainText: string | ArrayBufferView, callback: Kripke.Callback): void {
    assertCallback(callback)
    const data = toPlainText(plainText)
    callBack(callback, async () => [await this.#inPool(true, data)])
  }

  /** Calls back with the text, or with a Buffer if what was encrypted is not UTF-8. */
  decrypt(token: string, callback: Kripke.Callback): void {
    assertCallback(callback)
    const text = toCipherText(token)
    callBack(callback, async () => [await this.#inPool(false, text)])
  }

  /** Calls back with the key for `salt`, which is bytes or base64, or for a random one. */
  generateDerivedKey(callback: Kripke.KeyCallback): void
  generateDerivedKey(salt: string | ArrayBufferView, callback: Kripke.KeyCallback): void
  generateDerivedKey(
    first: string | ArrayBufferView | Kripke.KeyCallback,
    second?: Kripke.KeyCallback,
  ): void {
    const isRandom = typeof first === 'function' && !second
    const callback = (isRandom ? first : second) as Kripke.KeyCallback
    assertCallback(callback, 'Missing callback')
    const given = isRandom ? native.randomBytes(16) : toData(first, 'The salt')
    const salt = typeof given === 'string' ? Buffer.from(given, 'base64') : asBuffer(given)
    callBack(callback, async () => [await native.kripkeDerive(this.#id(), salt), salt])
  }

  /** `text` with `$` and its signature, or as it is without an `hmacKey`. */
  sign(text: string | Uint8Array): string {
    const data = toData(text, 'The text')
    return native.kripkeSign(this.#id(), data).toString()
  }

  /** Whether the token's signature is right. Throws if only one of it and `hmacKey` is present. */
  verify(token: string): boolean {
    try {
      return native.kripkeVerify(this.#id(), toText(token, 'The token'))
    } catch (error) {
      throw asOriginal(error)
    }
  }

  #id(): number {
    if (!this.#keys) throw this.#fault
    return this.#keys.id
  }

  #inPool(seals: boolean, input: Data): Promise<Plain> {
    const cipher = toText(this.algorithm, 'algorithm')
    return native.kripkeInPool(this.#id(), cipher, seals, input)
  }
}

declare namespace Kripke {
  interface Options {
    /** The password. */
    key: KeyInput
    /** Signs tokens, and makes a signature required. */
    hmacKey?: KeyInput
    /** The default is `AES-256-CBC`. */
    algorithm?: string
    /** The hash of the signature and of PBKDF2. The default is `SHA256`. */
    hmacAlgorithm?: string
    /** Pins the hash of PBKDF2. Without it, a signed token that does not decrypt to UTF-8 is tried with SHA-1. */
    kdfAlgorithm?: string
    /** The default is 131072. */
    iterations?: number
    /** 128, 192 or the default 256. It must match `algorithm`. */
    keyLength?: number
  }

  type Callback = (error: Error | null, result: string) => void
  type KeyCallback = (error: Error | null, key: Buffer, salt: Buffer) => void
}

export = Kripke
