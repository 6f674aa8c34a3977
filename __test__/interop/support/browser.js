'use strict'

/** Keeps cookies across ports, as a browser does. It ignores their expiry, so the servers must not. */
class Browser {
  /** By name, as they are on the wire. */
  cookies = new Map()

  get cookieHeader() {
    return Array.from(this.cookies, ([name, value]) => `${name}=${value}`).join('; ')
  }

  get(url, headers) {
    return this.#send(url, { headers })
  }

  /** Sends the CSRF header as Axios does, unless given other headers. */
  post(url, body = {}, headers = { 'x-xsrf-token': decodeURIComponent(this.cookies.get('XSRF-TOKEN')) }) {
    return this.#send(url, {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...headers },
    })
  }

  keep(setCookies) {
    for (const header of setCookies) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(header)
      this.cookies.set(name, value)
    }
  }

  clone() {
    return Object.assign(new Browser(), { cookies: new Map(this.cookies) })
  }

  async #send(url, request) {
    const headers = { cookie: this.cookieHeader, ...request.headers }
    const response = await fetch(url, { ...request, headers, redirect: 'manual' })
    this.keep(response.headers.getSetCookie())
    const text = await response.text()
    if (response.status >= 500) throw new Error(`${url} failed: ${text}`)
    const isJson = response.headers.get('content-type')?.includes('json')
    return { status: response.status, body: isJson ? JSON.parse(text) : text }
  }
}

module.exports = { Browser }
