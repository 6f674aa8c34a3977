// temporary-stamp's API: tokens that expire.

import { Sealer, hexSigner } from '../addon/keys.js'
import { native } from '../addon/native.js'
import { badArgument, badPayload } from '../errors.js'
import { type KeyInput, asBuffer, isObject, setOwn, toData, toKey, toText } from '../values/arguments.js'
import { hiddenState } from '../values/hidden-state.js'
import { parseJson, stringifyJson } from '../values/json.js'

class StampError extends Error {
  override name = 'StampError'
  readonly code = 'INVALIDDATE'
}

interface Payload {
  /** The last millisecond in which the token is valid. */
  maxTimestamp: number
  /** The same, as the library's README spells it. Not enumerable. */
  max_timestamp: number
  [field: string]: any
}

interface Settings {
  key: KeyInput
  cipher: string
  iv: KeyInput | false
}

interface State {
  key: KeyInput
  iv: KeyInput | false
  expanded: Settings & { sealer: Sealer }
}

const hidden = hiddenState<State>('Stamp')

function expand({ key, cipher, iv }: Settings): State['expanded'] {
  const ivData = iv ? toKey(iv, 'iv') : undefined
  const name = toText(cipher, 'cipher')
  return {
    key,
    cipher,
    iv,
    sealer: new Sealer((owner) => native.fixedIv(owner, name, toKey(key, 'key'), ivData)),
  }
}

/** The original reads its properties at each call, so a change to one takes effect. */
function sealerOf(stamp: Stamp, state: State): Sealer {
  const { key, cipher, iv } = state.expanded
  if (stamp.key !== key || stamp.cipher !== cipher || stamp.iv !== iv) state.expanded = expand(stamp)
  return state.expanded.sealer
}

/**
 * Tokens that expire, as temporary-stamp makes them.
 *
 * Weak: the IV is fixed and tokens are not authenticated. Use `FieldCipher` for new data.
 */
class Stamp {
  cipher: string
  hash: string
  readonly #state: State

  /** Without `iv`, `key` is a password from which the key and IV are derived. Without `key`, it is random. */
  constructor(
    key?: KeyInput | null,
    cipher?: string | null,
    hash?: string | null,
    iv?: KeyInput | false | null,
  ) {
    this.cipher = toText(cipher || 'aes256', 'cipher')
    this.hash = toText(hash || 'sha512', 'hash')
    const expanded = expand({ key: key || native.randomBytes(32), cipher: this.cipher, iv: iv || false })
    this.#state = { key: expanded.key, iv: expanded.iv, expanded }
    hidden.set(this, this.#state)
  }

  /** The key, so that a random one can be kept. It shows in no log or JSON. */
  get key(): KeyInput {
    return Stamp.#stateOf(this).key
  }

  set key(key: KeyInput) {
    hidden.change(this, { key })
  }

  get iv(): KeyInput | false {
    return Stamp.#stateOf(this).iv
  }

  set iv(iv: KeyInput | false) {
    hidden.change(this, { iv })
  }

  /** The JSON that `setupToken` encrypts. `data` cannot change the expiry. */
  generateToken(milliseconds: number, data?: object): string {
    if (!Number.isFinite(milliseconds))
      throw badArgument('The duration must be a finite number of milliseconds')
    const payload: Record<string, unknown> = { maxTimestamp: Date.now() + milliseconds }
    if (data !== undefined && data !== null) {
      if (!isObject(data) || ArrayBuffer.isView(data)) throw badArgument('The data must be an object')
      for (const name of Object.keys(data)) if (name !== 'maxTimestamp') setOwn(payload, name, data[name])
    }
    if (typeof payload.toJSON === 'function')
      throw badArgument("The data's own toJSON would replace the expiry")
    return stringifyJson(payload)
  }

  /** A token that holds `data` and is valid for `milliseconds`. */
  setupToken(milliseconds: number, data?: object): string {
    return sealerOf(this, Stamp.#stateOf(this)).seal(this.generateToken(milliseconds, data))
  }

  /** Whether the token is still valid. Throws if it is malformed. */
  verifyToken(token: string): boolean {
    return isCurrent(open(sealerOf(this, Stamp.#stateOf(this)), token))
  }

  /** The token's payload. Throws a `StampError` with the code `INVALIDDATE` if it has expired. */
  solveToken(token: string): Payload {
    const payload = open(sealerOf(this, Stamp.#stateOf(this)), token)
    if (!isCurrent(payload)) throw new StampError('Payload date is not valid anymore')
    if (Object.hasOwn(payload, 'max_timestamp')) return payload
    return Object.defineProperty(payload, 'max_timestamp', {
      value: payload.maxTimestamp,
      writable: true,
      configurable: true,
    })
  }

  /** `data`, a dot, and its HMAC in hex. */
  signHMAC(data: string | Uint8Array, key: KeyInput): string {
    const signed = toData(data, 'The data')
    const tag = hexSigner(toText(this.hash, 'hash'), toKey(key, 'key')).sign(signed)
    return `${typeof signed === 'string' ? signed : asBuffer(signed).toString()}.${tag}`
  }

  /** Whether `signHMAC` made `signed` with this key, in constant time. */
  testHMAC(signed: string, key: KeyInput): boolean {
    const signer = hexSigner(toText(this.hash, 'hash'), toKey(key, 'key'))
    const dot = toText(signed, 'The signed data').lastIndexOf('.')
    return dot >= 0 && signer.verify(signed.slice(0, dot), signed.slice(dot + 1))
  }

  static #stateOf(self: Stamp | undefined): State {
    return self !== undefined && #state in self ? self.#state : hidden.of(self)
  }
}

function open(sealer: Sealer, token: string): Payload {
  const payload = parseJson(sealer.open(toText(token, 'The token')))
  if (!isObject(payload)) throw badPayload('The token holds no payload: the key is wrong, or it is damaged')
  return payload as Payload
}

function isCurrent({ maxTimestamp }: Payload): boolean {
  return !isObject(maxTimestamp) && maxTimestamp >= Date.now()
}

export = Stamp
