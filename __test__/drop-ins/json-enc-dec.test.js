'use strict'
// The drop-in for json-enc-dec.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { decrypt, encrypt } = require('polycipher/json-enc-dec')
const { jsonEncDec } = require('../support/baselines.js')
const { bytes, fc, json, text } = require('../support/properties.js')
const { SECRET, refusal } = require('../support/refusals.js')
const { scratchFolder } = require('../support/scratch.js')

const anyKey = fc.oneof(
  text.filter((key) => key.length >= 3),
  bytes({ minLength: 3 }),
)
const baseline = jsonEncDec(SECRET)

test('strings and Buffers agree with a plain XOR', () =>
  fc.assert(
    fc.property(fc.oneof(json, text), anyKey, (data, key) => {
      const theirs = jsonEncDec(key)
      assert.equal(encrypt(data, key), theirs.encrypt(data).toString('latin1'))
      assert.deepEqual(theirs.decrypt(encrypt(data, key, { returnBuffer: true })), data)
      assert.deepEqual(decrypt(theirs.encrypt(data), key), data)
    }),
  ))

test('what the original saved as UTF-8 is read too', () =>
  fc.assert(
    fc.property(fc.oneof(json, text), anyKey, (data, key) => {
      const saved = Buffer.from(jsonEncDec(key).encrypt(data).toString('latin1'), 'utf8')
      assert.deepEqual(decrypt(saved, key), data)
    }),
  ))

test('decrypt leaves its Buffer as it is', () => {
  const sealed = baseline.encrypt([1])
  decrypt(sealed, SECRET)
  assert.deepEqual(sealed, baseline.encrypt([1]))
})

describe('saveTo', () => {
  const data = { name: 'Zoë 🔑' }

  function existingFile(t) {
    const file = path.join(scratchFolder(t), 'data')
    fs.writeFileSync(file, 'older content', { mode: 0o600 })
    return file
  }

  test('writes raw bytes that decrypt reads by path, and still returns the result', (t) => {
    const saveTo = path.join(scratchFolder(t), 'data')
    assert.equal(encrypt(data, SECRET, { saveTo }), baseline.encrypt(data).toString('latin1'))
    assert.deepEqual(fs.readFileSync(saveTo), baseline.encrypt(data))
    assert.deepEqual(decrypt(saveTo, SECRET), data)
  })

  test('replaces a file whole, keeps its permissions and leaves no other behind', (t) => {
    const saveTo = existingFile(t)
    const { mode } = fs.statSync(saveTo)
    // A second name for the old file shows whether it was written over or replaced.
    fs.linkSync(saveTo, `${saveTo}.old`)
    assert.deepEqual(encrypt(data, SECRET, { saveTo, returnBuffer: true }), fs.readFileSync(saveTo))
    assert.equal(fs.readFileSync(`${saveTo}.old`, 'utf8'), 'older content')
    assert.equal(fs.statSync(saveTo).mode, mode)
    assert.deepEqual(fs.readdirSync(path.dirname(saveTo)).toSorted(), ['data', 'data.old'])
  })

  test('leaves the file as it is when the call fails', (t) => {
    const saveTo = existingFile(t)
    assert.ok(encrypt(data, 'ab', { saveTo }).error)
    assert.throws(() => encrypt({ SECRET, id: 5n }, SECRET, { saveTo }), refusal('BAD_ARGUMENT', /bigint/))
    assert.equal(fs.readFileSync(saveTo, 'utf8'), 'older content')
  })
})

describe('errors', () => {
  test('a key under three characters is returned as an error', () => {
    for (const key of [undefined, '', 'ab', Buffer.from('ab')]) {
      assert.deepEqual(encrypt([1], key), { error: 'The key must at least 3 characters' })
      assert.deepEqual(decrypt(Buffer.from('a'), key), { error: 'The key must at least 3 characters' })
    }
    assert.deepEqual(decrypt(jsonEncDec('abc').encrypt([1]), 'abc'), [1])
  })

  test('a result that is not JSON is returned with the error', () => {
    const truncated = baseline.encrypt([1, 2]).subarray(0, 3)
    assert.deepEqual(decrypt(truncated, SECRET), { error: 'Data cannot be parse', data: '[1,' })
  })

  test('a missing file and arguments of the wrong type throw', (t) => {
    assert.throws(() => decrypt(path.join(scratchFolder(t), 'absent'), SECRET), { code: 'ENOENT' })
    assert.throws(() => decrypt(5, SECRET), refusal('BAD_ARGUMENT', /^The buffer or path/))
    assert.throws(() => encrypt(undefined, SECRET), refusal('BAD_ARGUMENT', /cannot hold undefined/))
    assert.throws(() => encrypt([1], 12345), refusal('BAD_KEY', /^key must be/))
  })
})

test('the text from encrypt is not taken for a path and quoted', () => {
  assert.throws(
    () => decrypt(encrypt({ a: 'value' }, 'key'), 'key'),
    refusal('BAD_ARGUMENT', /taken as a path/),
  )
})
