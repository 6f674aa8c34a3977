// boringnode's AES-256-GCM driver.

import { type DriverFactory, NativeDriver } from '../native-driver.js'
import type { AES256GCMConfig, Key } from '../types.js'

export interface AES256GCMDriverConfig {
  id: string
  keys: Key[]
}

/** AES-256-GCM with a random nonce. */
export class AES256GCM extends NativeDriver {
  constructor(config: AES256GCMConfig) {
    super(config, 'aes256gcm')
  }
}

/** The configuration that `Encryption` takes. */
export function aes256gcm(config: AES256GCMDriverConfig): DriverFactory<AES256GCM> {
  return { driver: (key) => new AES256GCM({ id: config.id, key }), keys: config.keys }
}
