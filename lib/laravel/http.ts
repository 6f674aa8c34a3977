// The least that we need of a request and a response, so that any framework's types fit.

import { badArgument } from '../errors.js'
import { describe, isObject } from '../values/arguments.js'
import type { LaravelSession } from './session.js'
import type { CookieAttributes } from './set-cookie.js'

/** What the two middlewares add to a request. */
export interface LaravelRequest {
  /** Set by `laravelCookies()`: the cookies that verify, by name. */
  laravelCookies: Record<string, string | undefined>
  /** Set by `LaravelSessions.middleware()`. A guest has a session too: ask it for `userId()`. */
  laravelSession: LaravelSession | null
}

/** What `laravelCookies()` adds to a response. */
export interface LaravelResponse {
  /** Adds a `Set-Cookie` header for a cookie that Laravel can read. */
  setLaravelCookie(name: string, value: string, attributes?: CookieAttributes): void
}

declare global {
  // Express's types merge these in. Without them, nothing refers to this namespace.
  namespace Express {
    interface Request extends LaravelRequest {}
    interface Response extends LaravelResponse {}
  }
}

/** Middleware for Express, Connect and plain `node:http`. */
export type Middleware = (
  request: { headers: { cookie?: string | undefined } },
  response: {
    getHeader(name: string): string | number | string[] | undefined
    setHeader(name: string, value: string[]): unknown
  },
  next: (error?: unknown) => void,
) => void

/** Node's `request.headers`, or Fetch's `Headers`. */
export type RequestHeaders =
  | { get(name: string): string | null | undefined }
  | { readonly [name: string]: string | readonly string[] | undefined }

/** @internal The header `name`, given in lower case, unless it is missing or repeated. */
export function readHeader(headers: unknown, name: string): string | undefined {
  if (!isObject(headers)) throw badArgument(`headers must be an object, not ${describe(headers)}`)
  const value: unknown =
    typeof headers.get === 'function'
      ? headers.get(name)
      : Object.entries(headers).find(([key]) => key.toLowerCase() === name)?.[1]
  const only: unknown = Array.isArray(value) && value.length === 1 ? value[0] : value
  return typeof only === 'string' ? only : undefined
}

/** @internal */
export function assertMiddlewareCall(request: unknown, response: unknown, next: unknown): void {
  if (isObject(request) && isObject(request.headers) && isObject(response) && typeof next === 'function')
    return
  throw badArgument('Middleware takes a request with headers, a response and a next function')
}
