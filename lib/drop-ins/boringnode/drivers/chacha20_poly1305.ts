// boringnode's ChaCha20-Poly1305 driver.

import { type DriverFactory, NativeDriver } from '../native-driver.js'
import type { ChaCha20Poly1305Config, Key } from '../types.js'

export interface ChaCha20Poly1305DriverConfig {
  id: string
  keys: Key[]
}

/** ChaCha20-Poly1305 with a random nonce. */
export class ChaCha20Poly1305 extends NativeDriver {
  constructor(config: ChaCha20Poly1305Config) {
    super(config, 'chacha20poly1305')
  }
}

/** The configuration that `Encryption` takes. */
export function chacha20poly1305(config: ChaCha20Poly1305DriverConfig): DriverFactory<ChaCha20Poly1305> {
  return { driver: (key) => new ChaCha20Poly1305({ id: config.id, key }), keys: config.keys }
}
