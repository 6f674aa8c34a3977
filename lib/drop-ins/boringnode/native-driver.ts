// What boringnode's four built-in drivers share.

import { Sealer } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { toKey, toText } from '../../values/arguments.js'
import type { Plain } from '../../values/data.js'
import { hiddenState } from '../../values/hidden-state.js'
import { BaseDriver } from './drivers/base_driver.js'
import { E_DETERMINISTIC_DRIVER_EXPIRES_IN_NOT_SUPPORTED, E_MISSING_ENCRYPTER_ID } from './errors.js'
import { type ExpiryOrOptions, buildMessage, readMessage, readOptions } from './message.js'
import type { BaseConfig, CypherText, EncryptOptions, EncryptionDriverContract, Key } from './types.js'

export interface DriverFactory<Driver> {
  driver: (key: Key) => Driver
  keys: Key[]
}

type DriverName = 'aes256gcm' | 'chacha20poly1305' | 'aes256cbc' | 'aessiv'

interface State {
  name: DriverName
  id: string
  sealer: Sealer
}

const hidden = hiddenState<State>('a driver')

function expand(name: DriverName, id: string, key: Buffer): Sealer {
  return new Sealer((owner) => native.boringnodeDriver(owner, name, toKey(key, 'cryptoKey'), id))
}

/** A dot, unless it was changed to what no part of a token can hold. CBC signs its dot, and so keeps it. */
function separatorOf({ separator }: BaseDriver, { name, id }: State): string {
  if (separator === '.' || name === 'aes256cbc' || typeof separator !== 'string') return '.'
  return /^[^\w:.-]+$/.test(separator) && ![...separator].some((mark) => id.includes(mark)) ? separator : '.'
}

function open(driver: BaseDriver, state: State, token: string, associated?: string): Plain | null {
  const separator = separatorOf(driver, state)
  return state.sealer.tryOpen(separator === '.' ? token : token.replaceAll(separator, '.'), associated)
}

// As it was before any spy or patch.
const baseComputeReturns = BaseDriver.prototype['computeReturns']

function joined(driver: BaseDriver, state: State, token: string): CypherText {
  const separator = separatorOf(driver, state)
  const isOverridden = driver['computeReturns'] !== baseComputeReturns
  if (separator !== driver.separator || (separator === '.' && !isOverridden)) return token as CypherText
  const parts = token.split('.')
  if (state.name === 'aes256cbc') parts.splice(1, 2, `${parts[1]}.${parts[2]}`)
  return driver['computeReturns'](parts)
}

/** What the four built-in drivers share. CBC has no associated data, so its purpose goes into the JSON. */
export abstract class NativeDriver extends BaseDriver implements EncryptionDriverContract {
  readonly #state: State

  protected constructor(config: BaseConfig, name: DriverName) {
    super(config)
    const { id } = config
    if (typeof id !== 'string') throw new E_MISSING_ENCRYPTER_ID()
    this.#state = { name, id, sealer: expand(name, id, this.cryptoKey) }
    hidden.set(this, this.#state)
  }

  override get cryptoKey(): Buffer {
    return super.cryptoKey
  }

  /** As in the original, only CBC and SIV go on under a new key. */
  override set cryptoKey(key: Buffer) {
    const { name, id } = hidden.of(this)
    if (name === 'aes256cbc' || name === 'aessiv') hidden.change(this, { sealer: expand(name, id, key) })
    super.cryptoKey = key
  }

  encrypt(payload: any, options?: EncryptOptions): CypherText
  encrypt(payload: any, expiresIn?: string | number, purpose?: string): CypherText
  encrypt(payload: any, expiryOrOptions?: ExpiryOrOptions, lastPurpose?: string): CypherText {
    const state = NativeDriver.#stateOf(this)
    const { name, sealer } = state
    const { expiresIn, purpose } = readOptions(expiryOrOptions, lastPurpose)
    if (expiresIn !== undefined && name === 'aessiv')
      throw new E_DETERMINISTIC_DRIVER_EXPIRES_IN_NOT_SUPPORTED()
    if (name === 'aes256cbc')
      return joined(this, state, sealer.seal(buildMessage(payload, expiresIn, purpose)))
    const associated = purpose ? toText(purpose, 'The purpose') : undefined
    return joined(this, state, sealer.seal(buildMessage(payload, expiresIn), associated))
  }

  decrypt<T>(value: string, purpose?: string): T | null {
    const state = NativeDriver.#stateOf(this)
    if (typeof value !== 'string') return null
    if (state.name === 'aes256cbc') return readMessage(open(this, state, value), purpose) as T | null
    if (purpose && typeof purpose !== 'string') return null
    return readMessage(open(this, state, value, purpose || undefined)) as T | null
  }

  static #stateOf(self: NativeDriver | undefined): State {
    return self !== undefined && #state in self ? self.#state : hidden.of(self)
  }
}
