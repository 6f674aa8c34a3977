/**
 * json-crypto. Weak: every value has the same keystream. Use `FieldCipher` for new data.
 *
 * Secrets are cut or padded with `#` to 32 and 16 characters. A missing one is a public default.
 *
 * @module
 */
import { expectText } from '../../addon/keys.js'
import { toText } from '../../values/arguments.js'
import { parseJson } from '../../values/json.js'
import { Pass } from './document.js'
import { markLeaf, unmarkLeaf } from './leaves.js'
import { type Secret, readWithSecrets, sealerFor } from './secrets.js'

/** Text that is not JSON is one leaf. */
function toDocument(json: unknown): unknown {
  const parsed = typeof json === 'string' ? parseJson(json) : undefined
  return parsed === undefined ? json : parsed
}

/** Encrypts every leaf, and with `encryptKeys` every key. Objects change in place, and arrays are copied. */
export function encrypt(json: unknown, encryptKeys?: boolean, secret?: Secret, secret_2?: Secret): any {
  return new Pass(sealerFor(secret, secret_2), 'seal', toDocument(json), Boolean(encryptKeys)).run()
}

/** Reverses `encrypt`, also in place. */
export function decrypt(json: unknown, encryptKeys?: boolean, secret?: Secret, secret_2?: Secret): any {
  // A document that is one leaf encrypts to bare hex, which may happen to be a JSON number.
  const document = typeof json === 'string' && /^[\da-f]*$/.test(json) ? json : toDocument(json)
  return readWithSecrets(secret, secret_2, (sealer) =>
    new Pass(sealer, 'open', document, Boolean(encryptKeys)).run(),
  )
}

/** Encrypts one value. */
export function encryptKey(
  value: string | number | boolean | null | object,
  secret?: Secret,
  secret_2?: Secret,
): string {
  return sealerFor(secret, secret_2).seal(markLeaf(value))
}

/** Decrypts one value. */
export function decryptKey(value: string, secret?: Secret, secret_2?: Secret): any {
  const ciphertext = toText(value, 'The ciphertext')
  return readWithSecrets(secret, secret_2, (sealer) => unmarkLeaf(expectText(sealer.open(ciphertext))))
}

export default { encrypt, decrypt, encryptKey, decryptKey }
