// Checks and converts what a caller passed.

import { types } from 'node:util'
import { badArgument, badKey } from '../errors.js'
import type { Data } from './data.js'
import { assertListLength } from './limits.js'

/** A key, IV or secret: text, or any view of bytes. */
export type KeyInput = string | ArrayBufferView

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null
}

/** By the shape of its prototype chain, so that objects of another realm count. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isObject(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null
}

/** A plain object or a user's class instance, and not a built-in whose content has no properties. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return isPlainObject(value) || Object.prototype.toString.call(value) === '[object Object]'
}

export function isContainer(value: object): boolean {
  return Array.isArray(value) || isPlainObject(value)
}

/** A user's class instance that a copy of its own properties would not leave empty. */
export function isFilledRecord(value: object): boolean {
  return isRecord(value) && Object.keys(value).length > 0
}

/** Whether an array has properties besides its elements. */
export function hasNamedProperties(list: readonly unknown[]): boolean {
  // `Object.keys` makes a string for each element, so an array with no holes is only counted.
  if (Object.values(list).length === list.length && !list.includes(undefined)) return false
  const last = Object.keys(list).at(-1)
  return last !== undefined && !(/^(0|[1-9]\d*)$/.test(last) && Number(last) < list.length)
}

/** Names a value's type for a message, without showing the value. */
export function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value)
  const name: unknown = isObject(value) ? Object.getPrototypeOf(value)?.constructor?.name : typeof value
  return typeof name === 'string' && name !== '' ? name : 'object'
}

export function toText(value: unknown, name: string): string {
  if (typeof value !== 'string') throw badArgument(`${name} must be a string, not ${describe(value)}`)
  return value
}

export function toFlag(value: unknown, name: string, byDefault = false): boolean {
  if (value === undefined) return byDefault
  if (typeof value === 'boolean') return value
  throw badArgument(`${name} must be a boolean, not ${describe(value)}`)
}

export function toList(value: unknown, name: string): unknown[] {
  if (!Array.isArray(value)) throw badArgument(`${name} must be an array, not ${describe(value)}`)
  assertListLength(value)
  return value
}

/** Options that may be left out. */
export function toOptions<T extends object>(value: T | undefined, name = 'options'): Partial<T> {
  if (value === undefined || value === null) return {}
  if (!isObject(value)) throw badArgument(`${name} must be an object, not ${describe(value)}`)
  return value
}

/** The bytes of any view. Shared memory is copied, since another thread could change it under the addon. */
export function viewBytes(view: ArrayBufferView | ArrayBufferLike): Uint8Array {
  let bytes: Uint8Array
  try {
    bytes = ArrayBuffer.isView(view)
      ? new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
      : new Uint8Array(view)
  } catch {
    throw badArgument('The bytes are gone: their ArrayBuffer was detached')
  }
  return types.isSharedArrayBuffer(bytes.buffer) ? bytes.slice() : bytes
}

/** Whether the addon can read `bytes` as they are. Detached ones look empty, so empty ones are not. */
function isUnshared(bytes: Uint8Array): boolean {
  return ArrayBuffer.isView(bytes) && bytes.length > 0 && bytes.buffer instanceof ArrayBuffer
}

export function toData(value: unknown, name: string): Data {
  if (typeof value === 'string') return value
  if (value instanceof Uint8Array && isUnshared(value)) return value
  if (ArrayBuffer.isView(value)) return viewBytes(value)
  throw badArgument(`${name} must be a string or bytes, not ${describe(value)}`)
}

const exportedKeys = new WeakMap<object, Uint8Array>()
const unusedExports = new FinalizationRegistry<Uint8Array>((bytes) => bytes.fill(0))

/** A `KeyObject`'s bytes. They are wiped once it and this view of them are collected, so keep no other view. */
function exportedBytes(key: { export(): Buffer }): Uint8Array {
  let view = exportedKeys.get(key)
  if (!view) {
    const bytes = key.export()
    exportedKeys.set(key, (view = asBuffer(bytes)))
    unusedExports.register(view, bytes)
  }
  return view
}

/** Takes what `node:crypto` takes for a key, since the originals passed theirs on to it. */
export function toKey(value: unknown, name: string): Data {
  if (typeof value === 'string') return value
  if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)) return viewBytes(value)
  if (types.isKeyObject(value) && value.type === 'secret') return exportedBytes(value)
  throw badKey(`${name} must be a string or bytes, not ${describe(value)}`)
}

/** A `Buffer` over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  try {
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  } catch {
    throw badArgument('The bytes have a false length')
  }
}

/** Lends the bytes of a key in hex, read as `Buffer` reads it, and wipes them from Node's shared pool. */
export function withHexKey<T>(hex: string, use: (key: Buffer) => T): T {
  const key = Buffer.from(hex, 'hex')
  try {
    return use(key)
  } finally {
    key.fill(0)
  }
}

/** The ISO text of a valid Date. */
export function isoText(date: Date): string {
  if (Number.isNaN(Date.prototype.getTime.call(date))) throw badArgument('Cannot encrypt an invalid Date')
  return Date.prototype.toISOString.call(date)
}

/** The hex text of a BSON ObjectId, which is known by its marker so that we need not depend on `bson`. */
export function objectIdHex(value: object): string | undefined {
  const { _bsontype: type, toHexString } = value as { _bsontype?: unknown; toHexString?: unknown }
  const isObjectId = (type === 'ObjectId' || type === 'ObjectID') && typeof toHexString === 'function'
  return isObjectId ? String(toHexString.call(value)) : undefined
}

/** Sets an own property, even one named `__proto__`. */
export function setOwn(object: Record<string, unknown>, key: string | number, value: unknown): void {
  if (key !== '__proto__') object[key] = value
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true })
}
