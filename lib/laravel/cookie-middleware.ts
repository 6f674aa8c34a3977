// Middleware that reads and sets Laravel's cookies.

import { toText } from '../values/arguments.js'
import { CookieCipher, type LaravelCookiesOptions } from './cookies.js'
import { assertUsableKey } from './encryptor/argument.js'
import type { Encryptor } from './encryptor/encryptor.js'
import { type LaravelResponse, type Middleware, assertMiddlewareCall } from './http.js'
import { setCookieHeader } from './set-cookie.js'

/** Express's `secure` knows which proxies to trust. Plain Node has only the socket. */
function isHttps(request: object): boolean {
  const { secure, socket } = request as { secure?: unknown; socket?: { encrypted?: unknown } }
  return secure === true || socket?.encrypted === true
}

/** Middleware that sets `req.laravelCookies` and `res.setLaravelCookie(name, value, attributes?)`. */
export function laravelCookies(encryptor: Encryptor, options?: LaravelCookiesOptions): Middleware {
  const cipher = new CookieCipher(encryptor, options)
  assertUsableKey(encryptor)
  return (request, response, next) => {
    assertMiddlewareCall(request, response, next)
    const setLaravelCookie: LaravelResponse['setLaravelCookie'] = (name, value, attributes) => {
      const payload = cipher.seal(toText(name, "The cookie's name"), toText(value, "The cookie's value"))
      const header = setCookieHeader(name, payload, attributes, isHttps(request))
      const earlier = [response.getHeader('Set-Cookie') ?? []].flat().map(String)
      response.setHeader('Set-Cookie', [...earlier, header])
    }
    Object.assign(request, { laravelCookies: cipher.openAll(request.headers.cookie) })
    Object.assign(response, { setLaravelCookie })
    next()
  }
}
