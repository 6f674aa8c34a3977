'use strict'
// fast-check with a fixed seed, and common arbitraries.

const fc = require('fast-check')

// Fixed, so that a failure repeats. Set PROPERTY_SEED or PROPERTY_RUNS to explore.
fc.configureGlobal({
  seed: Number(process.env.PROPERTY_SEED ?? 20261218),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 200),
})

/** Well-formed text: ASCII, any Unicode, and lengths around the block size and the fast paths. */
const text = fc.oneof(
  fc.string(),
  fc.string({ unit: 'binary', maxLength: 40 }),
  fc.string({ unit: 'grapheme', minLength: 30, maxLength: 300, size: 'max' }),
)

const bytes = (constraints) => fc.uint8Array(constraints).map((array) => Buffer.from(array))
const bytesOf = (length) => bytes({ minLength: length, maxLength: length })

/** What `JSON.parse` can return, so that it equals itself after a trip through JSON. */
const json = fc.json({ stringUnit: 'binary', maxDepth: 4 }).map((source) => JSON.parse(source))

module.exports = { fc, text, bytes, bytesOf, json }
