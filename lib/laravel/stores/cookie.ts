// Laravel's `cookie` session driver.

import { parseSessionCookie } from '../decode.js'
import { unixSeconds } from './expiry.js'
import { SessionStore } from './store.js'

/** Laravel's `cookie` driver, which keeps the session in a second cookie named by its id. */
export function cookieStore(): SessionStore {
  return new SessionStore('cookie', (id, openCookie) => {
    const stored = openCookie(id) ?? ''
    const cookie = parseSessionCookie(stored)
    return cookie && unixSeconds() <= cookie.expires ? stored : null
  })
}
