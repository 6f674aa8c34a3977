/**
 * timebasedcipher: authenticated tokens under a key that changes with the clock.
 *
 * @module
 */
import { Sealer, cacheKeys } from '../addon/keys.js'
import { native } from '../addon/native.js'
import { badArgument, badKey, badPayload, isOurs } from '../errors.js'
import { isObject, toText } from '../values/arguments.js'
import type { Plain } from '../values/data.js'
import { parseJson, stringifyJson } from '../values/json.js'

const DEFAULT_APP_NAME = 'timebasedcipher'

const signed = cacheKeys(
  (key: string, appName: string) => new Sealer((owner) => native.timebased(owner, key, appName)),
)
const unsigned = cacheKeys((key: string) => new Sealer((owner) => native.timebased(owner, key, undefined)))

function toKeyHex(keyHex: unknown): string {
  if (typeof keyHex !== 'string') throw badKey('Invalid key: expected 32, 48 or 64 hex characters')
  return keyHex
}

/** The signature is not checked: the token is the secret, not a credential. */
function assertUnexpired(jwt: string): void {
  const claims = parseJson(Buffer.from(jwt.split('.', 2)[1] ?? '', 'base64url').toString())
  const expiry = isObject(claims) ? claims.exp : undefined
  if (typeof expiry !== 'number') throw badKey("JWT payload does not contain a valid 'exp' claim")
  if (Date.now() >= expiry * 1000) throw badKey('JWT is expired')
}

function keysAt(offsets: number[], secret: string, seconds: number, isJwt: boolean): string[] {
  toText(secret, 'The secret')
  // An interval from an environment variable is text, which the original's arithmetic took.
  const interval = typeof seconds === 'string' ? Number(seconds) : seconds
  if (!Number.isFinite(interval) || interval <= 0)
    throw badArgument('The interval must be a positive number of seconds')
  if (isJwt) assertUnexpired(secret)
  const slot = Math.floor(Date.now() / (interval * 1000) + 1000)
  return offsets.map((offset) => native.sha256(`${secret}:${slot + offset}`).toString('hex'))
}

/** The key for the current slot of `seconds`, in hex. With `isJwt`, the secret must be a JWT that has not expired. */
export function generateKey(secret: string, seconds: number, isJwt = false): string {
  return keysAt([0], secret, seconds, isJwt)[0]
}

/** The current, previous and next key. Give them all to `decrypt`, and a token survives the end of its slot. */
export function generateKeys(secret: string, seconds: number, isJwt = false): [string, string, string] {
  return keysAt([0, -1, 1], secret, seconds, isJwt) as [string, string, string]
}

/** The token for the JSON of `data`. */
export function encrypt(data: unknown, keyHex: string, appName = DEFAULT_APP_NAME): string {
  return signed(toKeyHex(keyHex), toText(appName, 'appName')).seal(stringifyJson(data))
}

function parsed(plain: Plain): any {
  const value = parseJson(plain)
  if (value === undefined) throw badPayload('Unable to decrypt: invalid key, appName, or corrupted payload')
  return value
}

/** Of several keys that all failed, one whose MAC fits says why, and else the first does. */
function explainFailure(token: string, keys: readonly unknown[], appName: string): unknown {
  const errors = keys.map((key) => {
    try {
      return signed(toKeyHex(key), appName).open(token)
    } catch (error) {
      return error
    }
  })
  return errors.find((error) => isOurs(error) && error.code !== 'POLYCIPHER_AUTH_FAILED') ?? errors[0]
}

/** The data in a token. Of a list of keys, each is tried. */
export function decrypt<T = any>(
  token: string,
  keyHex: string | readonly string[],
  appName = DEFAULT_APP_NAME,
): T {
  toText(token, 'The token')
  toText(appName, 'appName')
  const keys: readonly unknown[] = Array.isArray(keyHex) ? keyHex : [keyHex]
  if (keys.length <= 1) return parsed(signed(toKeyHex(keys[0]), appName).open(token))
  for (const key of keys) {
    const plain = signed(toKeyHex(key), appName).tryOpen(token)
    if (plain !== null) return parsed(plain)
  }
  throw explainFailure(token, keys, appName)
}

/** Opens a two-part token of 3.0.0. Weak: it has no MAC, so move its data to `encrypt` or `FieldCipher`. */
export function decryptUnauthenticated<T = any>(token: string, keyHex: string): T {
  return parsed(unsigned(toKeyHex(keyHex)).open(toText(token, 'The token')))
}
