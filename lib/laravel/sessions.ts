// From a request's cookies to its session.

import { native } from '../addon/native.js'
import { badArgument, isOurs } from '../errors.js'
import { describe, toOptions, toText } from '../values/arguments.js'
import { CookieCipher, parseCookieHeader } from './cookies.js'
import { decodeSession } from './decode.js'
import { assertUsableKey, toEncryptor } from './encryptor/argument.js'
import type { Encryptor } from './encryptor/encryptor.js'
import type { CookieFormat } from './encryptor/options.js'
import { type Middleware, type RequestHeaders, assertMiddlewareCall, readHeader } from './http.js'
import { type LaravelSession, createSession, isSessionId } from './session.js'
import { SessionStore } from './stores/store.js'

export interface LaravelSessionsOptions {
  /** With Laravel's `APP_KEY`. */
  encryptor: Encryptor
  /** The session cookie's name: `config('session.cookie')`. */
  cookie: string
  /** From `fileStore`, `databaseStore`, `redisStore` or `cookieStore`. */
  store: SessionStore
  /** `config('session.encrypt')`. The default is `false`. */
  encrypt?: boolean
  /** The default, `prefixed`, is right for Laravel 5.5.50, 6.18.29, 7.22.2 and later. */
  format?: CookieFormat
}

/** Reads the sessions of a Laravel app. It never writes one, and so never keeps one alive. */
export class LaravelSessions {
  readonly #cipher: CookieCipher
  readonly #cookie: string
  readonly #store: SessionStore
  /** Present if the stored sessions are encrypted. */
  readonly #encryptor: Encryptor | undefined

  constructor(options: LaravelSessionsOptions) {
    const { encryptor, cookie, store, encrypt = false, format } = toOptions(options)
    assertUsableKey(toEncryptor(encryptor))
    this.#cipher = new CookieCipher(encryptor, { format })
    this.#cookie = toText(cookie, 'cookie')
    if (cookie === '') throw badArgument("cookie must be the session cookie's name, and is empty")
    if (!(store instanceof SessionStore)) {
      throw badArgument(
        `store must be what fileStore, databaseStore, redisStore or cookieStore returns, not ${describe(store)}`,
      )
    }
    this.#store = store
    if (typeof encrypt !== 'boolean') throw badArgument(`encrypt must be a boolean, not ${describe(encrypt)}`)
    this.#encryptor = encrypt ? encryptor : undefined
  }

  /**
   * The session of a request's `Cookie` header, or `null` if it is missing, forged or expired.
   * Rejects if the store fails, or holds something other than the options say.
   */
  async read(cookieHeader: string | null | undefined): Promise<LaravelSession | null> {
    const payloads = parseCookieHeader(cookieHeader)
    const openCookie = (name: string): string | undefined => this.#cipher.open(name, payloads[name])
    const id = openCookie(this.#cookie)
    if (!isSessionId(id)) return null
    const stored = await this.#store.load(id, openCookie)
    if (stored === null || stored.length === 0) return null
    try {
      const data = decodeSession(stored, { driver: this.#store.driver, encryptor: this.#encryptor })
      return createSession(id, data)
    } catch (error) {
      if (isOurs(error) && error.code === 'POLYCIPHER_AUTH_FAILED') return null
      throw error
    }
  }

  /**
   * Whether the request carries the session's CSRF token, compared in constant time. As in Laravel,
   * `X-CSRF-TOKEN` is used if it is there, and else `X-XSRF-TOKEN`. With no session it is `false`.
   */
  verifyCsrf(session: LaravelSession | null | undefined, headers: RequestHeaders): boolean {
    const sent: unknown =
      readHeader(headers, 'x-csrf-token') ||
      this.#cipher.open('XSRF-TOKEN', readHeader(headers, 'x-xsrf-token'))
    const expected: unknown = session?.csrfToken
    if (typeof sent !== 'string' || typeof expected !== 'string' || expected === '') return false
    return native.constantTimeEqual(sent, expected)
  }

  /** Middleware that sets `req.laravelSession`, and passes a failure to `next`. */
  middleware(): Middleware {
    return (request, response, next) => {
      assertMiddlewareCall(request, response, next)
      this.read(request.headers.cookie)
        .then((laravelSession) => void Object.assign(request, { laravelSession }))
        .then(() => next(), next)
    }
  }
}
