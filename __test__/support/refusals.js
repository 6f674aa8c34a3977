'use strict'
// Checks that an error is the expected one, and shows no secret.

const assert = require('node:assert/strict')
const { inspect } = require('node:util')

/** Every key and plaintext that a test wants kept out of errors and logs has this word in it. */
const SECRET = 'hush'

/** Text of `length` characters, for a key. */
const secretText = (length) => SECRET.repeat(length).slice(0, length)

const SPELLINGS = new RegExp([SECRET, Buffer.from(SECRET).toString('hex'), '68 75 73 68', 'aHVza'].join('|'))

const shown = (value) => inspect(value, { depth: null, showHidden: true })

function assertHidesSecrets(value) {
  assert.doesNotMatch(`${shown(value)} ${JSON.stringify(value)}`, SPELLINGS)
}

/** A check for `assert.throws` and `assert.rejects`: the error has these properties, and shows no secret. */
function refusal(code, message, others) {
  return (error) => {
    assert.throws(
      () => {
        throw error
      },
      { code: `POLYCIPHER_${code}`, message, ...others },
    )
    assertHidesSecrets(error)
    return true
  }
}

/** Asserts that `call(argument)` throws as expected, and leaves `argument` as it was. */
function assertRefusedUntouched(argument, call, expected) {
  const before = shown(argument)
  assert.throws(() => call(argument), expected)
  assert.equal(shown(argument), before)
}

module.exports = { SECRET, assertHidesSecrets, assertRefusedUntouched, refusal, secretText }
