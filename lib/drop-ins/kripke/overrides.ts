// kripke's tokens step by step, for an instance whose `generateDerivedKey`, `sign` or `verify` was replaced.

import { Sealer } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { badPayload, failure } from '../../errors.js'
import { toKey, toText } from '../../values/arguments.js'
import type { Data, Plain } from '../../values/data.js'
import { warnOfOverride } from '../skipped-overrides.js'
import type Kripke from './index.js'

const fromBase64 = (text: string): Buffer => Buffer.from(text, 'base64')

function derive(start: (callback: Kripke.KeyCallback) => void): Promise<[key: Buffer, salt: Buffer]> {
  return new Promise((resolve, reject) =>
    start((error, key, salt) => (error ? reject(error) : resolve([key, salt]))),
  )
}

function hexCipher({ algorithm }: Kripke, key: Buffer, iv: Buffer): Sealer {
  const name = toText(algorithm, 'algorithm')
  return new Sealer((owner) => native.fixedIv(owner, name, toKey(key, 'The derived key'), iv))
}

export async function encryptInSteps(kripke: Kripke, data: Data): Promise<string> {
  // The caller may reuse its bytes while the key is derived.
  const plain = typeof data === 'string' ? data : new Uint8Array(data)
  const [key, salt] = await derive((done) => kripke.generateDerivedKey(done))
  const iv = native.randomBytes(16)
  const ciphertext = Buffer.from(hexCipher(kripke, key, iv).seal(plain), 'hex')
  return kripke.sign([ciphertext, iv, salt].map((part) => part.toString('base64')).join('$'))
}

export async function decryptInSteps(kripke: Kripke, token: string): Promise<Plain> {
  const parts = token.split('$', 3)
  if (parts.length < 3) throw badPayload('Encoded text is invalid')
  if (!kripke.verify(token)) throw failure('POLYCIPHER_AUTH_FAILED', 'HMAC signature verification failed')
  const [ciphertext, iv, salt] = parts.map(fromBase64)
  const [key] = await derive((done) => kripke.generateDerivedKey(salt, done))
  const plain = hexCipher(kripke, key, iv).open(ciphertext.toString('hex'))
  // The signature does not cover the key, and only CBC's padding would notice a wrong one.
  if (typeof plain !== 'string') warnOfOverride("A token is not text under kripke's replaced methods")
  return plain
}
