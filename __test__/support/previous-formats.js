'use strict'
// For each `--from` format: how its entry point encrypts the fields `email` and `cards.number`, the
// variables that the command needs, and the `previous` option that reads it.

const { EncryptoService, Encryptor, LaCrypta } = require('polycipher')
const { Encryption } = require('polycipher/boringnode')
const { aes256cbc } = require('polycipher/boringnode/drivers/aes_256_cbc')
const { aes256gcm } = require('polycipher/boringnode/drivers/aes_256_gcm')
const { aessiv } = require('polycipher/boringnode/drivers/aes_siv')
const { chacha20poly1305 } = require('polycipher/boringnode/drivers/chacha20_poly1305')
const jsonCrypto = require('polycipher/json-crypto')
const quickCrypto = require('polycipher/quick-crypto')

const FIELDS = ['email', 'cards.number']
const [key, iv] = ['an old key of 32 characters, yes', 'an iv of sixteen']
const hex = (text) => Buffer.from(text).toString('hex')

function format(name, from, [POLYCIPHER_FROM_KEY, POLYCIPHER_FROM_IV], previous, encrypt) {
  const write = (row) => ({
    ...row,
    email: encrypt(row.email),
    cards: row.cards.map((card) => ({ number: encrypt(card.number) })),
  })
  return { name, from, env: { POLYCIPHER_FROM_KEY, POLYCIPHER_FROM_IV }, previous, write }
}

function laravel(cipher) {
  const encryptor = new Encryptor({ key, cipher })
  return format(`laravel ${cipher}`, 'laravel', [`base64:${btoa(key)}`], encryptor, (value) =>
    encryptor.encryptSync(value, true),
  )
}

function boringnode(driver) {
  const encryption = new Encryption(driver({ id: 'app', key, keys: [key] }))
  return format(`boringnode ${driver.name}`, 'boringnode', [key], encryption, (value) =>
    encryption.encrypt(value),
  )
}

const laCrypta = new LaCrypta(key, 'seed')
const encrypto = new EncryptoService(hex(key), hex(iv))
const onlyStrings = (transform) => (value) => (typeof value === 'string' ? transform(value, key, iv) : value)

const FORMATS = [
  ...['aes-256-cbc', 'aes-256-gcm'].map(laravel),
  format(
    'la-crypta',
    'la-crypta',
    [hex(key), 'seed'],
    laCrypta,
    (value) => laCrypta.cipherObject(['value'], structuredClone({ value })).value,
  ),
  format('open-encrypto-object', 'open-encrypto-object', [hex(key), hex(iv)], encrypto, (value) =>
    encrypto.encryptJsonObject(value),
  ),
  format(
    'quick-crypto',
    'quick-crypto',
    [key, iv],
    onlyStrings(quickCrypto.decipherValue),
    onlyStrings(quickCrypto.cipherValue),
  ),
  format(
    'json-crypto',
    'json-crypto',
    [key, iv],
    (value) => jsonCrypto.decrypt(structuredClone({ value }), false, key, iv).value,
    (value) => jsonCrypto.encrypt(structuredClone({ value }), false, key, iv).value,
  ),
  ...[aes256gcm, chacha20poly1305, aes256cbc, aessiv].map(boringnode),
  format(
    'plain',
    'plain',
    [],
    (value) => value,
    (value) => value,
  ),
]

module.exports = { FIELDS, FORMATS }
