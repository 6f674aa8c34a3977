// json-crypto's secrets and their public defaults.

import { Sealer, cacheKeys } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { isOurs } from '../../errors.js'
import { type KeyInput, toKey } from '../../values/arguments.js'
import type { Data } from '../../values/data.js'
import { publicKeyWarning } from '../../warnings.js'

export type Secret = KeyInput | undefined

const DEFAULTS = ['c5e4e12974acfd0fcaffb10b04d91f4d', '9cc2a04b3d747db7'] as const
/** Up to 1.0.3, and in the library's README. */
const OLDER_DEFAULTS = ['vOVH6sdmpNWjRRIqCc7rdxs01lwHzfr3', 'YesILoveCupcakes'] as const
const PUBLIC_KEYS = [DEFAULTS[0], OLDER_DEFAULTS[0], '#'.repeat(32)]

const warnOfPublicKey = publicKeyWarning('json-crypto')

function fit(secret: Data, length: number): Data {
  if (typeof secret === 'string') return secret.slice(0, length).padEnd(length, '#')
  const fitted = Buffer.alloc(length, '#')
  fitted.set(secret.subarray(0, length))
  return fitted
}

const cached = cacheKeys((secret: Data, secret2: Data) => {
  const key = fit(secret, 32)
  if (PUBLIC_KEYS.some((known) => native.constantTimeEqual(key, known))) warnOfPublicKey()
  return new Sealer((owner) => native.fixedIv(owner, 'aes-256-ctr', key, fit(secret2, 16)))
})

export function sealerFor(secret: Secret, secret2: Secret, defaults: readonly string[] = DEFAULTS): Sealer {
  return cached(toKey(secret ?? defaults[0], 'secret'), toKey(secret2 ?? defaults[1], 'secret_2'))
}

/** With no secret given, data that does not decrypt under today's defaults is read with the older ones. */
export function readWithSecrets<T>(secret: Secret, secret2: Secret, read: (sealer: Sealer) => T): T {
  try {
    return read(sealerFor(secret, secret2))
  } catch (error) {
    const mayBeOlder = (secret ?? null) === null && isOurs(error) && error.code === 'POLYCIPHER_BAD_PAYLOAD'
    if (!mayBeOlder) throw error
    return read(sealerFor(secret, secret2, OLDER_DEFAULTS))
  }
}
