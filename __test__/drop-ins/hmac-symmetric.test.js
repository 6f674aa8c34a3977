'use strict'
// The drop-in for hmac-symmetric.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const {
  HSError,
  decryptAndTest,
  encryptAndDigest,
  generateHmac,
  symmetricDecrypt,
  symmetricEncrypt,
} = require('polycipher/hmac-symmetric')
const { CIPHERS, HASHES, hmac, hmacSymmetric } = require('../support/baselines.js')
const { bytes, bytesOf, fc, text } = require('../support/properties.js')
const { SECRET, refusal, secretText } = require('../support/refusals.js')
const { setEnvironment } = require('../support/surroundings.js')

const key = Buffer.from(secretText(32))
const options = Object.freeze({ hmacSecret: SECRET, encryptionKey: key.toString('hex') })
const baseline = hmacSymmetric('aes-256-cbc', key)
const input = fc.oneof(text, bytes({ maxLength: 200, size: 'max' }))

describe('against node:crypto', () => {
  for (const { name, keyBytes } of CIPHERS) {
    test(name, () =>
      fc.assert(
        fc.property(
          fc.constantFrom(name, name.toUpperCase()),
          bytesOf(keyBytes),
          input,
          (encryptionAlgo, secret, data) => {
            const theirs = hmacSymmetric(name, secret)
            const payload = symmetricEncrypt(data, { encryptionAlgo, encryptionKey: secret.toString('hex') })
            assert.deepEqual(theirs.decrypt(payload), Buffer.from(data))
            const read = symmetricDecrypt(theirs.encrypt(data), {
              encryptionAlgo,
              encryptionKey: secret,
              outputBuffer: true,
            })
            assert.deepEqual(read, Buffer.from(data))
          },
        ),
      ),
    )
  }

  for (const name of HASHES) {
    test(name, () =>
      fc.assert(
        fc.property(fc.constantFrom(name, name.toUpperCase()), input, input, (hmacAlgo, hmacSecret, data) => {
          const chosen = { ...options, hmacAlgo, hmacSecret }
          const digest = hmac(name, hmacSecret, data)
          assert.equal(generateHmac(data, chosen), digest)
          assert.deepEqual(decryptAndTest(digest, baseline.encrypt(data), chosen), {
            ok: true,
            decrypted: data.toString(),
          })
        }),
      ),
    )
  }
})

describe('options', () => {
  function assertProtects({ digest, payload }, data) {
    assert.equal(digest, hmac('sha256', SECRET, data))
    assert.deepEqual(baseline.decrypt(payload), Buffer.from(data))
  }

  test('the defaults are sha256, aes-256-cbc and text, with a new IV each time', () => {
    const sealed = encryptAndDigest('Zoë', options)
    assertProtects(sealed, 'Zoë')
    assert.equal(symmetricDecrypt(sealed.payload, options), 'Zoë')
    assert.notEqual(symmetricEncrypt('Zoë', options), sealed.payload)
  })

  test('keys come from the environment at each call, unless they are passed', (t) => {
    setEnvironment(t, { HS_HMAC_SECRET: 'other', HS_ENCRYPTION_KEY: '00'.repeat(32) })
    assert.equal(generateHmac('a'), hmac('sha256', 'other', 'a'))
    assertProtects(encryptAndDigest('a', options), 'a')
    Object.assign(process.env, { HS_HMAC_SECRET: SECRET, HS_ENCRYPTION_KEY: options.encryptionKey })
    assertProtects(encryptAndDigest('a'), 'a')
  })

  test('inputEncoding says how to read a string', () => {
    const data = Buffer.from([0xff, 0x00, 0xe9, 0x01])
    for (const inputEncoding of ['hex', 'base64', 'base64url', 'latin1', 'utf16le']) {
      assertProtects(encryptAndDigest(data.toString(inputEncoding), { ...options, inputEncoding }), data)
    }
  })

  test('input is any byte view', () => {
    const { buffer } = new TextEncoder().encode('..abcd..')
    for (const view of [new DataView(buffer, 2, 4), new Uint16Array(buffer, 2, 2)]) {
      assertProtects(encryptAndDigest(view, options), 'abcd')
    }
  })
})

describe('decryptAndTest', () => {
  test('is ok for binary input, with or without outputBuffer', () => {
    const binary = Buffer.from([0xff, 0xfe])
    const { digest, payload } = encryptAndDigest(binary, options)
    assert.equal(decryptAndTest(digest, payload, options).ok, true)
    assert.deepEqual(decryptAndTest(digest, payload, { ...options, outputBuffer: true }), {
      ok: true,
      decrypted: binary,
    })
  })

  test('is not ok for a wrong, short or missing digest', () => {
    const { digest, payload } = encryptAndDigest('a', options)
    for (const wrong of [generateHmac('b', options), digest.slice(0, 32), '', undefined]) {
      assert.deepEqual(decryptAndTest(wrong, payload, options), { ok: false, decrypted: 'a' })
    }
  })
})

describe('every failure is an HSError that names its step', () => {
  const payload = baseline.encrypt(SECRET)
  const changed = (change) => ({ ...options, ...change })
  const failures = {
    'no secret': [() => generateHmac(SECRET), 'HSE_HMAC', 'BAD_KEY', /hmacSecret or set HS_HMAC_SECRET/],
    'no secret to test with': [
      () => decryptAndTest('', payload, { encryptionKey: key }),
      'HSE_HMAC',
      'BAD_KEY',
      /hmacSecret/,
    ],
    'an unknown hash': [
      () => generateHmac(SECRET, changed({ hmacAlgo: 'sm3' })),
      'HSE_HMAC',
      'UNSUPPORTED',
      /sha3/,
    ],
    'input of another type': [
      () => encryptAndDigest({ SECRET }, options),
      'HSE_HMAC',
      'BAD_ARGUMENT',
      /^The input/,
    ],
    'no key': [
      () => symmetricEncrypt(SECRET),
      'HSE_ENCRYPT',
      'BAD_KEY',
      /encryptionKey or set HS_ENCRYPTION_KEY/,
    ],
    'a key that is not hex': [
      () => symmetricEncrypt('a', changed({ encryptionKey: secretText(64) })),
      'HSE_ENCRYPT',
      'BAD_KEY',
      /key length/,
    ],
    'an unknown cipher': [
      () => symmetricEncrypt('a', changed({ encryptionAlgo: 'rc4' })),
      'HSE_ENCRYPT',
      'UNSUPPORTED',
      /cfb8/,
    ],
    'an unknown encoding': [
      () => symmetricEncrypt('a', changed({ inputEncoding: 'utf7' })),
      'HSE_ENCRYPT',
      'UNSUPPORTED',
      /inputEncoding/,
    ],
    'input that is not hex': [
      () => symmetricEncrypt(SECRET, changed({ inputEncoding: 'hex' })),
      'HSE_ENCRYPT',
      'BAD_ARGUMENT',
      /not hex/,
    ],
    'a payload without an IV': [
      () => symmetricDecrypt(SECRET, options),
      'HSE_DECRYPT',
      'BAD_PAYLOAD',
      /16-byte IV/,
    ],
    'a payload that is cut short': [
      () => decryptAndTest('', payload.slice(0, -2), options),
      'HSE_DECRYPT',
      'BAD_PAYLOAD',
      /^Bad decrypt/,
    ],
  }
  for (const [title, [call, step, code, message]] of Object.entries(failures)) {
    test(title, (t) => {
      setEnvironment(t, { HS_HMAC_SECRET: undefined, HS_ENCRYPTION_KEY: undefined })
      assert.equal(HSError[step], step)
      assert.throws(call, refusal(code, message, { constructor: HSError, name: 'HSError', hseType: step }))
    })
  }

  test('and keeps its cause', () => {
    const cause = new Error('beneath')
    const error = new HSError(HSError.HSE_HMAC, cause)
    assert.equal(error.cause, cause)
    assert.equal(error.message, 'beneath')
  })
})
