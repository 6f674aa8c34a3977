// The error class of `Encryptor`.

import { type ErrorCode, isOurs } from '../../errors.js'

/** What `Encryptor` throws. */
export class EncryptorError extends Error {
  override name = 'EncryptorError'
  /** The kind of failure. */
  readonly code: ErrorCode

  constructor(message: string, code: ErrorCode = 'POLYCIPHER_BAD_ARGUMENT') {
    super(message)
    this.code = code
  }
}

/** @internal An error from the caller's own getter or serializer passes as it is. */
export function asEncryptorError(error: unknown): unknown {
  return isOurs(error) && !(error instanceof EncryptorError)
    ? new EncryptorError(error.message, error.code)
    : error
}

/** @internal */
export function withEncryptorErrors<T>(work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw asEncryptorError(error)
  }
}
