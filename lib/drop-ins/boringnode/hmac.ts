// boringnode's `Hmac`.

import { Signer } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { toData, toKey } from '../../values/arguments.js'

/** HMAC-SHA256 in base64url. */
export class Hmac {
  readonly #signer: Signer

  constructor(key: Buffer) {
    this.#signer = new Signer((owner) => native.hmac(owner, 'sha256', toKey(key, 'key'), false))
  }

  generate(value: string): string {
    return this.#signer.sign(toData(value, 'The value'))
  }

  /** In constant time. */
  compare(value: string, existingHmac: string): boolean {
    return this.#signer.verify(toData(value, 'The value'), toData(existingHmac, 'The HMAC'))
  }
}
