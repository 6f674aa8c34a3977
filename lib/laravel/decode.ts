// A stored session's bytes as its attributes.

import { isUtf8 } from 'node:buffer'
import { badPayload, failure, located } from '../errors.js'
import { unserialize } from '../php/index.js'
import { asBuffer, isObject, toData, toOptions } from '../values/arguments.js'
import type { Data, Plain } from '../values/data.js'
import { parseJson } from '../values/json.js'
import { MAX_PLAINTEXT, tooLarge } from '../values/limits.js'
import { toEncryptor } from './encryptor/argument.js'
import { Encryptor } from './encryptor/encryptor.js'
import { parseExactJson } from './exact-json.js'

/** Laravel's `config('session.driver')`. */
export type SessionDriver = 'file' | 'database' | 'redis' | 'cookie'

/** A session's attributes. Values are as `polycipher/php` reads them, so an object is a `PhpObject`. */
// oxlint-disable-next-line no-explicit-any -- as with JSON.parse, only the caller knows the type
export type SessionData = Record<string, any>

export interface DecodeSessionOptions {
  /** The driver that stored the session. */
  driver: SessionDriver
  /** Give one only if the session is encrypted (`config('session.encrypt')`). */
  encryptor?: Encryptor
}

/** @internal The largest session, once encrypted and in base64 three times, with room to spare. */
export const MAX_STORED_BYTES = 3 * MAX_PLAINTEXT

function toPlain(data: Data): Plain {
  if (typeof data === 'string') return data
  const bytes = asBuffer(data)
  return isUtf8(bytes) ? bytes.toString() : bytes
}

function startOf(plain: Plain): string {
  return typeof plain === 'string' ? plain.slice(0, 2) : plain.toString('latin1', 0, 2)
}

function unserializeIn(place: string, serialized: Plain): unknown {
  try {
    return unserialize(serialized)
  } catch (error) {
    throw located(error, place)
  }
}

function unserializeString(place: string, serialized: Plain): Plain {
  if (startOf(serialized) === 's:') return unserializeIn(place, serialized) as Plain
  throw badPayload(`Expected a string serialized by PHP (${place})`)
}

/** @internal The cookie driver's JSON, or `undefined` if `text` is something else. */
export function parseSessionCookie(text: Plain): { data: string; expires: number } | undefined {
  const cookie = parseJson(text)
  if (!isObject(cookie)) return undefined
  const { data, expires } = cookie
  return typeof data === 'string' && typeof expires === 'number' ? { data, expires } : undefined
}

/** Takes off what each driver puts around a session. */
const UNWRAP: Record<SessionDriver, (stored: Plain) => Plain> = {
  file: (stored) => stored,
  database(stored) {
    if (typeof stored === 'string' && !/[^A-Za-z0-9+/=\s]/.test(stored))
      return toPlain(Buffer.from(stored, 'base64'))
    throw badPayload("The session's payload column is not base64")
  },
  redis: (stored) => unserializeString("in the session's Redis value", stored),
  cookie(stored) {
    const cookie = parseSessionCookie(stored)
    if (cookie) return cookie.data
    throw badPayload('The session cookie is not JSON with data and expires')
  },
}

const isPhpArray = (session: Plain): boolean => startOf(session) === 'a:'
const isJson = (session: Plain): boolean => /^[{[]/.test(startOf(session))

function decrypt(session: Plain, encryptor: Encryptor): Plain {
  if (isPhpArray(session) || isJson(session)) {
    throw badPayload(
      'The session is not encrypted, but was read as encrypted. Make encrypt match session.encrypt in Laravel.',
    )
  }
  if (typeof session !== 'string' || session === '') throw unrecognized()
  let serialized: Buffer
  try {
    serialized = encryptor.decryptBytes(session)
  } catch (error) {
    throw located(error, 'in the stored session')
  }
  return unserializeString('in the decrypted session', serialized)
}

function unrecognized(): Error {
  return badPayload('The session is not a PHP array, JSON or an encrypted payload. Check the driver.')
}

function parseAttributes(session: Plain): SessionData {
  if (!isPhpArray(session) && !isJson(session)) {
    if (!Encryptor.appearsEncrypted(session)) throw unrecognized()
    throw badPayload(
      'The session is encrypted, but was read as unencrypted. Make encrypt match session.encrypt in Laravel.',
    )
  }
  const attributes = isJson(session) ? parseExactJson(session) : unserializeIn('in the session', session)
  if (!isObject(attributes)) throw badPayload('The session is not valid JSON')
  // PHP does not tell an empty map from an empty list.
  return Array.isArray(attributes) ? { ...attributes } : attributes
}

/**
 * The attributes of a session, from what its driver stored: the file's bytes, the `payload` column, the
 * Redis value, or the decrypted value of the cookie that the id names. It does not check expiry.
 */
export function decodeSession(stored: string | Uint8Array, options: DecodeSessionOptions): SessionData {
  const { driver, encryptor } = toOptions(options)
  if (typeof driver !== 'string' || !Object.hasOwn(UNWRAP, driver))
    throw failure(
      'POLYCIPHER_UNSUPPORTED',
      'Unsupported session driver. Use file, database, redis or cookie.',
    )
  const decryptor = encryptor === undefined || encryptor === null ? undefined : toEncryptor(encryptor)
  const data = toData(stored, 'The stored session')
  if (data.length > MAX_STORED_BYTES) throw tooLarge()
  const session = UNWRAP[driver](toPlain(data))
  return parseAttributes(decryptor ? decrypt(session, decryptor) : session)
}
