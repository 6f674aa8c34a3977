import { describe, isObject } from '../shared/arguments.js'
import { badArgument, badPayload, failure, isOurs } from '../shared/errors.js'

/** Gives the plain value for one that is not a token. */
export type ReadPrevious = (value: unknown, path: string) => unknown

type Methods = Record<string, (value: unknown) => unknown>

/** What la-crypta never encrypted, it stored as it was. */
function readLaCrypta(format: Methods, value: unknown): unknown {
  if (typeof value === 'string') return format.decipherValue(value)
  return Array.isArray(value) && typeof value[0] === 'string' ? format.decipherArray(value.slice()) : value
}

function readPayload(format: Methods, value: unknown): unknown {
  // An empty column stays empty in Eloquent and its like.
  if (value === null) return null
  if (typeof value !== 'string') throw badPayload(`The previous format wrote strings, not ${describe(value)}`)
  const plain = format.decrypt(value)
  // boringnode answers every failure so.
  if (plain === null && 'getMessageVerifier' in format) {
    throw failure(
      'POLYCIPHER_AUTH_FAILED',
      'The previous format refused the value: wrong key or id, changed, or expired',
    )
  }
  return plain
}

/** By their methods, so that the original libraries' objects work too. */
function adapt(previous: unknown): ReadPrevious {
  if (typeof previous === 'function') return previous as ReadPrevious
  const format = (isObject(previous) ? previous : {}) as Methods
  if (typeof format.decipherValue === 'function') return (value) => readLaCrypta(format, value)
  if (typeof format.decryptJsonObject === 'function') return (value) => format.decryptJsonObject(value)
  if (typeof format.decrypt === 'function' && !('reencrypt' in format))
    return (value) => readPayload(format, value)
  throw badArgument('previous must be a LaCrypta, EncryptoService, Encryptor, Encryption or function')
}

function refuse(): never {
  throw badPayload('The value is not a FieldCipher token, and no previous format is set to read it')
}

export function toPrevious(previous: unknown): ReadPrevious {
  if (previous === undefined || previous === null) return refuse
  const read = adapt(previous)
  return (value, path) => {
    let plain: unknown
    try {
      plain = read(value, path)
    } catch (cause) {
      // Another's message may quote the value, so it stays out of ours.
      throw isOurs(cause)
        ? cause
        : failure('POLYCIPHER_BAD_PAYLOAD', 'The previous format could not read the value', { cause })
    }
    if (plain === undefined || plain instanceof Promise)
      throw badArgument(`previous returned ${describe(plain)} in place of a value`)
    return plain
  }
}
