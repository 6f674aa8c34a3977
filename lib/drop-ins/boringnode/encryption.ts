// boringnode's `Encryption`: one driver over a list of keys.

import { badArgument } from '../../errors.js'
import { hiddenState } from '../../values/hidden-state.js'
import { toKeyList } from './keys.js'
import { type ExpiryOrOptions, readOptions } from './message.js'
import { MessageVerifier } from './message_verifier.js'
import type { CypherText, EncryptOptions, EncryptionConfig, EncryptionDriverContract } from './types.js'

const hidden = hiddenState<{ drivers: EncryptionDriverContract[]; verifier: MessageVerifier }>('Encryption')

/** One driver under a list of keys. The first encrypts, and each is tried when decrypting. */
export class Encryption {
  readonly #drivers: EncryptionDriverContract[]

  constructor(config: EncryptionConfig) {
    const keys = toKeyList(config?.keys)
    if (typeof config.driver !== 'function')
      throw badArgument('driver must be a function, such as aes256gcm() gives')
    this.#drivers = Array.from(keys, (key) => config.driver(key))
    hidden.set(this, { drivers: this.#drivers, verifier: new MessageVerifier(keys) })
  }

  encrypt(payload: any, options?: EncryptOptions): CypherText
  encrypt(payload: any, expiresIn?: string | number, purpose?: string): CypherText
  encrypt(payload: any, expiryOrOptions?: ExpiryOrOptions, lastPurpose?: string): CypherText {
    const { expiresIn, purpose } = readOptions(expiryOrOptions, lastPurpose)
    return Encryption.#driversOf(this)[0].encrypt(payload, expiresIn, purpose)
  }

  /** The value, or `null` for any failure. */
  decrypt<T>(value: string, purpose?: string): T | null {
    for (const driver of Encryption.#driversOf(this)) {
      const message = driver.decrypt<T>(value, purpose)
      if (message !== null) return message
    }
    return null
  }

  /** A keyed hash of `payload` under the first key, to store for equality searches. */
  blindIndex(payload: any, purpose: string): string {
    return Encryption.#driversOf(this)[0].blindIndex(payload, purpose)
  }

  /** The hashes under every key, to search with while keys rotate. */
  blindIndexes(payload: any, purpose: string): string[] {
    return [
      ...new Set(Encryption.#driversOf(this).flatMap((driver) => driver.blindIndexes(payload, purpose))),
    ]
  }

  getMessageVerifier(): MessageVerifier {
    return hidden.of(this).verifier
  }

  static #driversOf(self: Encryption | undefined): EncryptionDriverContract[] {
    return self !== undefined && #drivers in self ? self.#drivers : hidden.of(self).drivers
  }
}
