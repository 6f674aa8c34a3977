// kripke's API: a key derived from a password for each value.

import { Keyed } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { type ErrorCode, badArgument, isOurs } from '../../errors.js'
import { type KeyInput, asBuffer, toData, toKey, toText } from '../../values/arguments.js'
import { callBack } from '../../values/call-back.js'
import type { Data, Plain } from '../../values/data.js'
import { hiddenState } from '../../values/hidden-state.js'
import { es5Class } from '../es5-class.js'
import { decryptInSteps, encryptInSteps } from './overrides.js'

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

function answer(callback: (...outcome: never[]) => void, work: () => Promise<unknown[]>): void {
  callBack(
    callback,
    work().catch((error: unknown) => Promise.reject(asOriginal(error))),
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

/** The original gives each instance its own, so they work detached, and replacing one changes the tokens. */
const STEPS = ['generateDerivedKey', 'sign', 'verify'] as const
type Step = (typeof STEPS)[number]

interface State {
  /** Absent if an option is bad, which the original reports on use. */
  keys?: Keyed
  fault?: unknown
  /** As the constructor left them. */
  steps: Partial<Record<Step, unknown>>
}

const hidden = hiddenState<State>('Kripke')

function setUp(self: Kripke, options: Kripke.Options): void {
  assertKey(options)
  self.algorithm = options.algorithm || 'AES-256-CBC'
  const state: State = { steps: {} }
  try {
    state.keys = expandKeys(options)
  } catch (error) {
    state.fault = error
  }
  hidden.set(self, state)
  for (const name of STEPS) {
    const value = (state.steps[name] = (...args: unknown[]) =>
      Reflect.apply(Object.getPrototypeOf(self)?.[name] ?? Kripke.prototype[name], self, args))
    Object.defineProperty(self, name, { value, writable: true, configurable: true })
  }
}

function idOf(self: Kripke): number {
  const { keys, fault } = hidden.of(self)
  if (!keys) throw fault
  return keys.id
}

function isReplaced(self: Kripke, ...names: Step[]): boolean {
  const { steps } = hidden.of(self)
  return names.some((name) => self[name] !== steps[name])
}

function inPool(self: Kripke, seals: boolean, input: Data): Promise<Plain> {
  return native.kripkeInPool(idOf(self), toText(self.algorithm, 'algorithm'), seals, input)
}

/**
 * Encrypts under a password, as kripke does. PBKDF2 runs on the thread pool.
 *
 * Weak without `hmacKey`: nothing is authenticated then. Set one, or use `FieldCipher`.
 */
@es5Class(setUp)
class Kripke {
  /** The cipher, by its OpenSSL name. */
  declare algorithm: string

  constructor(options: Kripke.Options) {
    setUp(this, options)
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
    const inSteps = isReplaced(this, 'generateDerivedKey', 'sign')
    answer(callback, async () => [await (inSteps ? encryptInSteps(this, data) : inPool(this, true, data))])
  }

  /** Calls back with the text, or with a Buffer if what was encrypted is not UTF-8. */
  decrypt(token: string, callback: Kripke.Callback): void {
    assertCallback(callback)
    const text = toCipherText(token)
    const inSteps = isReplaced(this, 'generateDerivedKey', 'verify')
    answer(callback, async () => [await (inSteps ? decryptInSteps(this, text) : inPool(this, false, text))])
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
    answer(callback, async () => [await native.kripkeDerive(idOf(this), salt), salt])
  }

  /** `text` with `$` and its signature, or as it is without an `hmacKey`. */
  sign(text: string | Uint8Array): string {
    const data = toData(text, 'The text')
    return native.kripkeSign(idOf(this), data).toString()
  }

  /** Whether the token's signature is right. Throws if only one of it and `hmacKey` is present. */
  verify(token: string): boolean {
    try {
      return native.kripkeVerify(idOf(this), toText(token, 'The token'))
    } catch (error) {
      throw asOriginal(error)
    }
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
