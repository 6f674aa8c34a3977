'use strict'
// Each format as `[encrypt, decrypt]`, over the objects of `calls.js`.

const { promisify } = require('node:util')
const hmacSymmetric = require('polycipher/hmac-symmetric')
const jsonCrypto = require('polycipher/json-crypto')
const jsonEncDec = require('polycipher/json-enc-dec')
const php = require('polycipher/php')
const quickCrypto = require('polycipher/quick-crypto')
const timebased = require('polycipher/timebasedcipher')
const { HOLDERS, IV, KEY, keyHex } = require('./calls.js')

const { encryptor, jsonEncryptor, fields, everyField, encrypto, laCrypta, stamp, kripke, qcp, verifier } =
  HOLDERS
const pair = (target, encrypt, decrypt, ...rest) => [
  (value) => target[encrypt](value, ...rest),
  (stored) => target[decrypt](stored, ...rest),
]
const hmacOptions = { hmacSecret: KEY, encryptionKey: keyHex }

/** These take any JSON value, and give one token that has a MAC or tag. */
const AUTHENTICATED_DOCUMENTS = {
  'Laravel CBC': pair(encryptor, 'encryptSync', 'decrypt'),
  'Laravel GCM': pair(jsonEncryptor, 'encryptSync', 'decrypt'),
  FieldCipher: [(v) => fields.encrypt({ v }).v, (v) => everyField.decrypt({ v }).v],
  timebasedcipher: pair(timebased, 'encrypt', 'decrypt', keyHex),
  ...Object.fromEntries(
    ['gcm', 'chacha', 'cbc', 'siv'].map((name) => [
      `boringnode ${name}`,
      pair(HOLDERS[name], 'encrypt', 'decrypt'),
    ]),
  ),
  MessageVerifier: pair(verifier, 'sign', 'unsign'),
}

const AUTHENTICATED_TEXTS = {
  'Laravel cookie': [
    (text) => encryptor.encryptCookie('name', text),
    (token) => encryptor.decryptCookie('name', token),
  ],
  kripke: [promisify(kripke.encrypt).bind(kripke), promisify(kripke.decrypt).bind(kripke)],
  'hmac-symmetric': [
    (text) => Object.values(hmacSymmetric.encryptAndDigest(text, hmacOptions)).join(' '),
    (joined) => {
      const { ok, decrypted } = hmacSymmetric.decryptAndTest(
        joined.slice(0, 64),
        joined.slice(65),
        hmacOptions,
      )
      return ok ? decrypted : null
    },
  ],
}

const DOCUMENTS = {
  ...AUTHENTICATED_DOCUMENTS,
  "FieldCipher '*'": [(v) => everyField.encrypt({ v }), (stored) => everyField.decrypt(stored).v],
  EncryptoService: pair(encrypto, 'encryptJsonObject', 'decryptJsonObject'),
  php: pair(php, 'serialize', 'unserialize'),
  'json-crypto': [
    (v) => jsonCrypto.encrypt({ v }, false, KEY, IV),
    (stored) => jsonCrypto.decrypt(stored, false, KEY, IV).v,
  ],
  'json-enc-dec': pair(jsonEncDec, 'encrypt', 'decrypt', KEY, { returnBuffer: true }),
  'temporary-stamp': [(v) => stamp.setupToken(1e6, { v }), (token) => stamp.solveToken(token).v],
  qcp: [(v) => qcp.encrypt({ private: true, v }), (packet) => qcp.decrypt(packet).v],
}

const TEXTS = {
  ...DOCUMENTS,
  ...AUTHENTICATED_TEXTS,
  LaCrypta: pair(laCrypta, 'cipherValue', 'decipherValue'),
  'quick-crypto': pair(quickCrypto, 'cipherValue', 'decipherValue', KEY, IV),
}

module.exports = { AUTHENTICATED: { ...AUTHENTICATED_DOCUMENTS, ...AUTHENTICATED_TEXTS }, DOCUMENTS, TEXTS }
