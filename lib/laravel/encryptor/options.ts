// Reads `Encryptor`'s options and keys.

import { toKey, toList, toOptions } from '../../values/arguments.js'
import type { Data } from '../../values/data.js'
import { EncryptorError } from './error.js'

type CipherName = `aes-${128 | 256}-${'cbc' | 'gcm'}`

/** Laravel's `config('app.cipher')`, in any letter case. */
export type LaravelCipher = CipherName | Uppercase<CipherName>

export interface EncryptorOptions {
  /** `APP_KEY`: base64 with or without `base64:`, a raw key of 16 or 32 characters, or bytes. */
  key: string | Uint8Array
  /** Keys that still decrypt, tried in order after `key`. */
  previous_keys?: readonly (string | Uint8Array)[]
  /** Without this or `key_length`, it is CBC and the key's size picks AES-128 or AES-256. */
  cipher?: LaravelCipher | (string & {})
  /** 128 or 256. */
  key_length?: number
  /** How objects are written. The default is `php`. */
  serialize_mode?: 'php' | 'json' | (string & {})
  /** Ignored: every IV is fully random. */
  random_bytes?: number
}

/**
 * What a cookie's plaintext is. `prefixed` is the default, and what Laravel has written since 5.5.50,
 * 6.18.29 and 7.22.2. `prefixed-serialized` is that under `EncryptCookies::$serialize`. The older two do
 * not bind a cookie to its name.
 */
export type CookieFormat = 'prefixed' | 'prefixed-serialized' | 'plain' | 'serialized'

export interface CookieOptions {
  format?: CookieFormat
}

export type Settings = Omit<EncryptorOptions, 'key' | 'previous_keys'> & { serialize_mode: string }

/** @internal Only known names are kept, since any other could hold a secret. */
export function readSettings(options: Partial<EncryptorOptions>): Settings {
  const { cipher, key_length, random_bytes, serialize_mode } = options
  const given = Object.entries({ cipher, key_length, random_bytes }).filter(
    ([, value]) => value !== undefined,
  )
  return { ...Object.fromEntries(given), serialize_mode: serialize_mode || 'php' }
}

/** @internal */
export function readCipher({ cipher, key_length }: Partial<EncryptorOptions>): {
  keyBytes?: number
  gcm: boolean
} {
  const named = typeof cipher === 'string' ? /^aes-(128|256)-(cbc|gcm)$/i.exec(cipher) : null
  if (cipher && !named) {
    throw new EncryptorError(
      'Unsupported cipher. Use aes-128-cbc, aes-256-cbc, aes-128-gcm or aes-256-gcm.',
      'POLYCIPHER_UNSUPPORTED',
    )
  }
  if (key_length && key_length !== 128 && key_length !== 256) {
    throw new EncryptorError(
      'The only supported ciphers are AES-128-CBC and AES-256-CBC with the correct key lengths.',
      'POLYCIPHER_UNSUPPORTED',
    )
  }
  const bits = named ? Number(named[1]) : key_length
  if (key_length && key_length !== bits) throw new EncryptorError('key_length contradicts cipher')
  return { keyBytes: bits ? bits / 8 : undefined, gcm: named?.[2].toLowerCase() === 'gcm' }
}

/** @internal */
export function readKeys({ key, previous_keys }: Partial<EncryptorOptions>): Data[] {
  if (!key) throw new EncryptorError('no app key given', 'POLYCIPHER_BAD_KEY')
  const previous = Array.from(toList(previous_keys ?? [], 'previous_keys'), (old) =>
    toKey(old, 'A previous key'),
  )
  return [toKey(key, 'key'), ...previous]
}

/** @internal */
export function readCookieFormat(options: CookieOptions | undefined): CookieFormat {
  const { format = 'prefixed' } = toOptions(options)
  if (['prefixed', 'prefixed-serialized', 'plain', 'serialized'].includes(format)) return format
  throw new EncryptorError(
    'Unsupported cookie format. Use prefixed, plain, serialized or prefixed-serialized.',
    'POLYCIPHER_UNSUPPORTED',
  )
}

/**
 * @internal `APP_KEY` as Laravel has it, which is what it signs with. Bytes do not tell: they may have been
 * written raw or in base64.
 */
export function keyText(key: Data): string | undefined {
  if (typeof key !== 'string') return undefined
  const bare = key
    .replace(/^[\t\n\f\r ]+|(?<![\t\n\f\r ])[\t\n\f\r ]+$/g, '')
    .replace(/^(["'])\s*(.*\S)\s*\1$/s, '$2')
  const isRaw = (text: string): boolean => [16, 32].includes(Buffer.byteLength(text))
  if (bare.startsWith('base64:') || isRaw(bare)) return bare
  const digits = bare
    .replaceAll('-', '+')
    .replaceAll('_', '/')
    .replace(/[^A-Za-z\d+/]/g, '')
  // Laravel takes no base64 without its mark, and `key:generate` pads it.
  if (digits.length === 22 || digits.length === 43)
    return `base64:${digits.padEnd(digits.length === 22 ? 24 : 44, '=')}`
  return isRaw(key) ? key : undefined
}
