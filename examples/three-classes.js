'use strict'
// Encryptor, LaCrypta and EncryptoService, each there and back.

const { randomBytes } = require('node:crypto')
const { EncryptoService, Encryptor, LaCrypta } = require('polycipher')

// Values and cookies that a Laravel app with the same APP_KEY reads and writes.
const encryptor = new Encryptor({ key: `base64:${Encryptor.generateRandomKey()}` })
const payload = encryptor.encryptSync({ id: 7, roles: ['admin'] })
console.log('Encryptor:', payload, encryptor.decrypt(payload))
console.log('Its cookie:', encryptor.decryptCookie('theme', encryptor.encryptCookie('theme', 'dark')))

// Chosen strings, in place, as la-crypta does it.
const laCrypta = new LaCrypta(randomBytes(32), 'a seed')
const user = { name: 'Ada', cards: [{ number: '4111 1111 1111 1111' }] }
console.log('LaCrypta:', laCrypta.cipherObject(['cards.number'], user))
console.log('And back:', laCrypta.decipherObject(['cards.number'], user))

// Every leaf, in a copy, as open-encrypto-object does it.
const service = new EncryptoService(randomBytes(32).toString('hex'), randomBytes(16).toString('hex'))
const stored = service.encryptJsonObject({ city: 'London', visits: 3 })
console.log('EncryptoService:', stored, service.decryptJsonObject(stored))
