// What boringnode's four built-in drivers share.

import { Sealer } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { toText } from '../../values/arguments.js'
import { BaseDriver } from './drivers/base_driver.js'
import { E_DETERMINISTIC_DRIVER_EXPIRES_IN_NOT_SUPPORTED, E_MISSING_ENCRYPTER_ID } from './errors.js'
import { type ExpiryOrOptions, buildMessage, readMessage, readOptions } from './message.js'
import type { BaseConfig, CypherText, EncryptOptions, EncryptionDriverContract, Key } from './types.js'

export interface DriverFactory<Driver> {
  driver: (key: Key) => Driver
  keys: Key[]
}

type DriverName = 'aes256gcm' | 'chacha20poly1305' | 'aes256cbc' | 'aessiv'

/** What the four built-in drivers share. */
export abstract class NativeDriver extends BaseDriver implements EncryptionDriverContract {
  readonly #sealer: Sealer
  readonly #canExpire: boolean
  /** CBC has no associated data, so its purpose goes into the JSON. */
  readonly #purposeInMessage: boolean

  protected constructor(config: BaseConfig, name: DriverName) {
    super(config)
    const { id } = config
    if (typeof id !== 'string') throw new E_MISSING_ENCRYPTER_ID()
    this.#sealer = new Sealer((owner) => native.boringnodeDriver(owner, name, this.cryptoKey, id))
    this.#canExpire = name !== 'aessiv'
    this.#purposeInMessage = name === 'aes256cbc'
  }

  encrypt(payload: any, options?: EncryptOptions): CypherText
  encrypt(payload: any, expiresIn?: string | number, purpose?: string): CypherText
  encrypt(payload: any, expiryOrOptions?: ExpiryOrOptions, lastPurpose?: string): CypherText {
    const { expiresIn, purpose } = readOptions(expiryOrOptions, lastPurpose)
    if (expiresIn !== undefined && !this.#canExpire)
      throw new E_DETERMINISTIC_DRIVER_EXPIRES_IN_NOT_SUPPORTED()
    if (this.#purposeInMessage)
      return this.#sealer.seal(buildMessage(payload, expiresIn, purpose)) as CypherText
    const associated = purpose ? toText(purpose, 'The purpose') : undefined
    return this.#sealer.seal(buildMessage(payload, expiresIn), associated) as CypherText
  }

  decrypt<T>(value: string, purpose?: string): T | null {
    if (typeof value !== 'string') return null
    if (this.#purposeInMessage) return readMessage(this.#sealer.tryOpen(value), purpose) as T | null
    if (purpose && typeof purpose !== 'string') return null
    return readMessage(this.#sealer.tryOpen(value, purpose || undefined)) as T | null
  }
}
