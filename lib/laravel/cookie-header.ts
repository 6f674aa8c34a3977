// Finds cookies in a `Cookie` header. As in PHP, `+` is literal and the first of a name wins.

import { isUtf8 } from 'node:buffer'
import { parse } from 'cookie'
import { toText } from '../values/arguments.js'

const AS_SENT = { decode: (value: string) => value }
const NOT_ASCII = /[\x80-\uffff]/

/** @internal */
export function toCookieHeader(header: unknown): string {
  return toText(header ?? '', 'The Cookie header')
}

/** @internal Text that is not validly encoded stays as it is. */
export function percentDecoded(sent: string): string {
  try {
    return decodeURIComponent(sent)
  } catch {
    return sent
  }
}

/** @internal Node and Fetch hold a header as one character for each byte. */
export function asHeaderBytes(text: string): string {
  return Buffer.from(text).toString('latin1')
}

function fromHeaderBytes(name: string): string {
  if (!NOT_ASCII.test(name) || /[\u0100-\uffff]/.test(name)) return name
  const bytes = Buffer.from(name, 'latin1')
  return isUtf8(bytes) ? bytes.toString() : name
}

/** @internal The values as they were sent, by name. */
export function parseCookieHeader(header: string): Map<string, string | undefined> {
  const cookies = new Map<string, string | undefined>()
  for (const [sentName, value] of Object.entries(parse(header, AS_SENT))) {
    const name = fromHeaderBytes(sentName)
    if (!cookies.has(name)) cookies.set(name, value)
  }
  return cookies
}

/** @internal One value as it was sent. Only the pairs that hold the name are looked at. */
export function findCookie(header: string, name: string): string | undefined {
  if (NOT_ASCII.test(name)) return parseCookieHeader(header).get(name)
  for (let at = header.indexOf(name); at !== -1;) {
    const end = header.indexOf(';', at)
    const pair = header.slice(header.lastIndexOf(';', at) + 1, end === -1 ? undefined : end)
    const equals = pair.indexOf('=')
    if (equals !== -1 && withoutBlanks(pair.slice(0, equals)) === name)
      return withoutBlanks(pair.slice(equals + 1))
    at = end === -1 ? -1 : header.indexOf(name, end + 1)
  }
  return undefined
}

/** Unlike `trim`, only spaces and tabs, or a name with another blank before it could pass for a `__Host-` one. */
function withoutBlanks(text: string): string {
  let [start, end] = [0, text.length]
  while (text[start] === ' ' || text[start] === '\t') start++
  while (text[end - 1] === ' ' || text[end - 1] === '\t') end--
  return text.slice(start, end)
}
