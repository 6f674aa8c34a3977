'use strict'

/** 12 short leaves, in nested objects and an array. */
function record(id = 1042) {
  return {
    id,
    name: 'Ada Lovelace',
    email: 'ada@example.org',
    active: true,
    address: { street: '12 Example Road', city: 'London', geo: { lat: 51.5072, lon: -0.1276 } },
    tags: ['math', 'poetry', 'engines'],
    note: 'first program',
  }
}

const SMALL_OBJECT = { id: 1042, email: 'ada@example.org', admin: false }

const records = (count) => Array.from({ length: count }, (_, id) => record(id))

/** A flat string of `bytes` bytes of UTF-8, give or take one character. */
function text(bytes, unit = 'The quick brown fox jumps over the lazy dog. ') {
  return Buffer.alloc(bytes, unit)
    .toString()
    .replace(/\ufffd$/, '')
}

const NON_ASCII = 'Zoë Ünal schrieb 日本語 und 🔑. '

module.exports = { NON_ASCII, SMALL_OBJECT, record, records, text }
