'use strict'
// A vector is one call and its right result. Keys that start with `$` stand for values that JSON lacks.

const fs = require('node:fs')
const path = require('node:path')
const { promisify } = require('node:util')
const { PhpEnum, PhpObject } = require('polycipher/php')
const { scratchFolder } = require('./scratch.js')

const mapValues = (object, map) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, map(v)]))

function encode(value) {
  if (value === undefined) return { $undefined: true }
  if (typeof value === 'bigint') return { $bigint: String(value) }
  if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) }
  if (value === null || typeof value !== 'object') return value
  if (value instanceof Uint8Array) return { $bytes: Buffer.from(value).toString('hex') }
  if (value instanceof Date) return { $date: value.toISOString() }
  if (value instanceof PhpObject) return { $phpObject: value.className, properties: encode(value.properties) }
  if (value instanceof PhpEnum) return { $phpEnum: value.className, name: value.name }
  return Array.isArray(value) ? Array.from(value, encode) : mapValues(value, encode)
}

function decode(value, t) {
  const inner = (part) => decode(part, t)
  if (value === null || typeof value !== 'object') return value
  if (Array.isArray(value)) return value.map(inner)
  if ('$undefined' in value) return undefined
  if ('$bigint' in value) return BigInt(value.$bigint)
  if ('$number' in value) return Number(value.$number)
  if ('$bytes' in value) return Buffer.from(value.$bytes, 'hex')
  if ('$date' in value) return new Date(value.$date)
  if ('$call' in value) return require(value.module)[value.$call](...inner(value.args))
  if ('$new' in value) {
    const loaded = require(value.module)
    return new (value.$new === 'default' ? loaded : loaded[value.$new])(...inner(value.args))
  }
  if ('$file' in value) {
    const file = path.join(scratchFolder(t), 'input')
    fs.writeFileSync(file, Buffer.from(value.$file, 'hex'))
    return file
  }
  return mapValues(value, inner)
}

/** Makes the vector's call under its clock and environment, which end with the test `t`. */
async function perform(vector, moduleName, t) {
  if (vector.now !== undefined) t.mock.method(Date, 'now', () => vector.now)
  Object.assign(process.env, vector.env)
  t.after(() => Object.keys(vector.env ?? {}).forEach((name) => delete process.env[name]))
  const target = vector.on ? decode(vector.on, t) : require(moduleName)
  const args = decode(vector.args, t)
  const method = target[vector.call].bind(target)
  const result = await (vector.callback ? promisify(method) : method)(...args)
  return { returns: encode(result), argsAfter: encode(args) }
}

module.exports = { perform }
