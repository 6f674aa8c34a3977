// boringnode's factory for tests.

import { publicKeyWarning } from '../../warnings.js'
import { chacha20poly1305 } from './drivers/chacha20_poly1305.js'
import { Encryption } from './encryption.js'
import type { EncryptionConfig } from './types.js'

const PUBLIC_KEY = 'averylongradom32charactersstring'

const warnOfPublicKey = publicKeyWarning("boringnode's EncryptionFactory")

/** Makes an `Encryption` for tests. Without a configuration its key is public. */
export class EncryptionFactory {
  readonly #config: EncryptionConfig | undefined

  constructor(config?: EncryptionConfig) {
    this.#config = config
  }

  create(): Encryption {
    if (this.#config) return new Encryption(this.#config)
    warnOfPublicKey()
    return new Encryption(chacha20poly1305({ id: 'nova', keys: [PUBLIC_KEY] }))
  }
}
