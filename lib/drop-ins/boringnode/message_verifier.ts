// boringnode's signed, unencrypted messages.

import { Sealer } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { warnOnce } from '../../warnings.js'
import { RuntimeException } from './exception.js'
import { MIN_KEY_LENGTH, revealKey, toKeyList } from './keys.js'
import { buildMessage, readMessage } from './message.js'
import type { Key } from './types.js'

/** Signs values, which stay readable. The first secret signs, and each is tried when verifying. */
export class MessageVerifier {
  readonly #sealers: Sealer[]

  constructor(secrets: Key[]) {
    this.#sealers = Array.from(toKeyList(secrets), (secret) => {
      const key = revealKey(secret)
      if (key.length < MIN_KEY_LENGTH) {
        warnOnce(
          'POLYCIPHER_SHORT_KEY',
          'A MessageVerifier key is under 16 characters, so it can be guessed.',
        )
      }
      return new Sealer((owner) => native.boringnodeVerifier(owner, key))
    })
  }

  sign(payload: any, expiresIn?: string | number, purpose?: string): string {
    if (payload === null || payload === undefined)
      throw new RuntimeException(`Cannot sign "${payload}" value`)
    return this.#sealers[0].seal(buildMessage(payload, expiresIn, purpose))
  }

  /** The value, or `null` if it is forged, expired or for another purpose. */
  unsign<T>(payload: string, purpose?: string): T | null {
    if (typeof payload !== 'string') return null
    for (const sealer of this.#sealers) {
      const plain = sealer.tryOpen(payload)
      if (plain !== null) return readMessage(plain, purpose) as T | null
    }
    return null
  }
}
