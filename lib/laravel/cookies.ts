// Reads the encrypted cookies of a `Cookie` header.

import { parse } from 'cookie'
import { isOurs } from '../errors.js'
import { toList, toOptions, toText } from '../values/arguments.js'
import { toEncryptor } from './encryptor/argument.js'
import type { Encryptor } from './encryptor/encryptor.js'
import { type CookieFormat, readCookieFormat } from './encryptor/options.js'

export interface LaravelCookiesOptions {
  /** Cookies that are not encrypted, as in `EncryptCookies`. Anyone can forge these. */
  except?: readonly string[]
  /** The default, `prefixed`, is right for Laravel 5.5.50, 6.18.29, 7.22.2 and later. */
  format?: CookieFormat
}

/** No payload is shorter. Skipping these keeps a header of many tiny cookies from costing an error each. */
const MIN_PAYLOAD_LENGTH = 64

/** @internal The percent-decoded values by name. As in PHP, `+` is literal and the first of a name wins. */
export function parseCookieHeader(header: unknown): Record<string, string | undefined> {
  return parse(toText(header ?? '', 'The Cookie header'))
}

/** @internal What Laravel's `EncryptCookies` does to one cookie, in each direction. */
export class CookieCipher {
  readonly #encryptor: Encryptor
  readonly #options: { format: CookieFormat }
  readonly #except: Set<string>

  constructor(encryptor: unknown, options: LaravelCookiesOptions | undefined) {
    this.#encryptor = toEncryptor(encryptor)
    const { except = [], format } = toOptions(options)
    this.#options = { format: readCookieFormat({ format }) }
    this.#except = new Set(Array.from(toList(except, 'except'), (name) => toText(name, 'A name in except')))
  }

  seal(name: string, value: string): string {
    return this.#except.has(name) ? value : this.#encryptor.encryptCookie(name, value, this.#options)
  }

  /** The value, or `undefined` if `payload` is missing or does not verify. */
  open(name: string, payload: string | undefined): string | undefined {
    if (this.#except.has(name)) return payload
    if (payload === undefined || payload.length < MIN_PAYLOAD_LENGTH) return undefined
    try {
      return this.#encryptor.decryptCookie(name, payload, this.#options)
    } catch (error) {
      // A bad key is the server's fault, and must not pass for a visitor's bad cookie.
      if (isOurs(error) && error.code !== 'POLYCIPHER_BAD_KEY') return undefined
      throw error
    }
  }

  openAll(header: unknown): Record<string, string | undefined> {
    const cookies: Record<string, string> = Object.create(null)
    for (const [name, payload] of Object.entries(parseCookieHeader(header))) {
      const value = this.open(name, payload)
      if (value !== undefined) cookies[name] = value
    }
    return cookies
  }
}

/**
 * The cookies of a `Cookie` header that verify, in an object with no prototype. The others are left out.
 * An array cookie's leaf is under its whole name, as in `cookies['cart[items]']`.
 */
export function readCookies(
  encryptor: Encryptor,
  header: string | null | undefined,
  options?: LaravelCookiesOptions,
): Record<string, string | undefined> {
  return new CookieCipher(encryptor, options).openAll(header)
}
