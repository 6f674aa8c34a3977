// Checks an `Encryptor` that was passed as an argument.

import { badArgument } from '../../errors.js'
import { describe } from '../../values/arguments.js'
import { Encryptor, sealerOf } from './encryptor.js'

export function toEncryptor(value: unknown): Encryptor {
  if (value instanceof Encryptor) return value
  throw badArgument(`encryptor must be an Encryptor, not ${describe(value)}`)
}

/** An `Encryptor` reports a bad key on first use. A server should learn of it when it starts. */
export function assertUsableKey(encryptor: Encryptor): void {
  sealerOf(encryptor)
}
