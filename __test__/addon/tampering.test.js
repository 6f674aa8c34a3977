'use strict'
// Changed and shortened tokens, in every format.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { HOLDERS } = require('../support/calls.js')
const { AUTHENTICATED } = require('../support/round-trips.js')

const PLAIN = 'Zoë has two blocks of text 🔑'

/** Every truncation, and at each place every flipped bit, each separator, and a wide twin of the character. */
function* damaged(token) {
  for (let at = 0; at < token.length; at++) {
    yield token.slice(0, at)
    yield token.slice(at + 1)
    const code = token.charCodeAt(at)
    const flips = Array.from({ length: 9 }, (_, bit) => String.fromCharCode(code ^ (1 << bit)))
    for (const replacement of ['', ...flips, ...'.:$=% '])
      yield token.slice(0, at) + replacement + token.slice(at + 1)
  }
}

async function assertNoOtherPlaintext(tokens, decrypt) {
  let refused = 0
  for (const token of tokens) {
    let opened = null
    try {
      opened = await decrypt(token)
    } catch (error) {
      assert.match(error.code, /^POLYCIPHER_/)
    }
    if (opened === null) refused++
    else assert.equal(opened, PLAIN)
  }
  assert.ok(refused > 500)
}

for (const [name, [encrypt, decrypt]] of Object.entries(AUTHENTICATED)) {
  test(`${name}: no change or truncation gives another plaintext`, async () => {
    const token = await encrypt(PLAIN)
    assert.equal(await decrypt(token), PLAIN)
    await assertNoOtherPlaintext(damaged(token), decrypt)
  })
}

test('Laravel: nor does one inside the base64', async () => {
  for (const encryptor of [HOLDERS.encryptor, HOLDERS.jsonEncryptor]) {
    const json = atob(encryptor.encryptString(PLAIN))
    await assertNoOtherPlaintext(damaged(json), (text) =>
      encryptor.decryptString(Buffer.from(text).toString('base64')),
    )
  }
})

test('EncryptoService: nor does one that leaves a single dot, without which the format sees plain text', async () => {
  const { encrypto } = HOLDERS
  const tokens = [...damaged(encrypto.encryptJsonObject(PLAIN))].filter(
    (token) => token.split('.').length === 2,
  )
  await assertNoOtherPlaintext(tokens, (token) => encrypto.decryptJsonObject(token))
})
