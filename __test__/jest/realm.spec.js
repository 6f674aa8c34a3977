'use strict'
// What crosses between Jest's realm and Node's, where the addon lives.

const { promisify } = require('node:util')
const { expect, test } = require('@jest/globals')
const { EncryptoService, Encryptor, EncryptorError, FieldCipher, LaCrypta } = require('polycipher')
const { base64UrlDecode } = require('polycipher/boringnode')
const { HSError, symmetricDecrypt, symmetricEncrypt } = require('polycipher/hmac-symmetric')
const jsonCrypto = require('polycipher/json-crypto')
const jsonEncDec = require('polycipher/json-enc-dec')
const Kripke = require('polycipher/kripke')
const { QuickCrypticoProtocol } = require('polycipher/qcp')
const quickCrypto = require('polycipher/quick-crypto')
const Stamp = require('polycipher/temporary-stamp')
const timebased = require('polycipher/timebasedcipher')

const key = 'k'.repeat(32)
const iv = 'i'.repeat(16)
const keyHex = '01'.repeat(32)
const encryptor = new Encryptor({ key })
const service = new EncryptoService(keyHex, keyHex.slice(32))
const fields = new FieldCipher({ keys: [keyHex], fields: '*' })

test.each([
  ['Encryptor', () => encryptor.decrypt('e30='), EncryptorError],
  ['LaCrypta', () => LaCrypta(key, iv).decipherValue('00'), Error],
  ["LaCrypta's constructor", () => LaCrypta('short', iv), Error],
  ['EncryptoService', () => service.decryptJsonObject(['a.b', 'c.d']), Error],
  ['FieldCipher', () => fields.decryptValue('a', 'pc1.a'), Error],
  ['quick-crypto', () => quickCrypto.decipherValue('zz', key, iv), Error],
  ['json-crypto', () => jsonCrypto.decryptKey('zz', key, iv), Error],
  ['temporary-stamp', () => new Stamp().solveToken('00'), Error],
  ['timebasedcipher', () => timebased.decrypt('00:00:00', keyHex), Error],
  ['hmac-symmetric', () => symmetricDecrypt('zz', { encryptionKey: keyHex }), HSError],
  ['kripke', () => new Kripke({ key }).verify('a$b$c$d'), TypeError],
])('an error of %s is an Error', (_, call, Class) => {
  expect(call).toThrow(Error)
  expect(call).toThrow(Class)
  expect(call).toThrow(expect.objectContaining({ code: expect.stringMatching(/^POLYCIPHER_/) }))
})

test('an error from the thread pool is an Error, and a promise a Promise', async () => {
  const options = { key, hmacKey: key, iterations: 1 }
  await expect(promisify(Kripke.decrypt)('a$b$c$d', options)).rejects.toBeInstanceOf(Error)
  for (const promise of [encryptor.encrypt('a'.repeat(2 ** 16)), fields.encryptMany([{ a: 1 }])]) {
    expect(promise).toBeInstanceOf(Promise)
    await promise
  }
})

test('bytes go in as any view, and come out as a Buffer', async () => {
  const bytes = Buffer.from([0xff, 1])
  const options = { encryptionKey: new Uint8Array(32).buffer, outputBuffer: true }
  const kripke = { key: new Uint8Array(4).fill(1), iterations: 1 }
  for (const result of [
    symmetricDecrypt(symmetricEncrypt(new DataView(new Uint8Array(bytes).buffer), options), options),
    encryptor.decryptBytes(encryptor.encryptString(new Uint8Array(bytes))),
    fields.decrypt(fields.encrypt({ bytes })).bytes,
    base64UrlDecode('_wE'),
    await promisify(Kripke.decrypt)(await promisify(Kripke.encrypt)(bytes, kripke), kripke),
  ]) {
    expect(result).toBeInstanceOf(Buffer)
    expect(result).toStrictEqual(bytes)
  }
})

const document = () => ({ private: true, list: ['a', { b: 'c' }] })
const qcp = new QuickCrypticoProtocol({ cipher: encryptor })

test.each([
  ['Encryptor', (data) => encryptor.decrypt(encryptor.encryptSync(data))],
  ['EncryptoService', (data) => service.decryptJsonObject(service.encryptJsonObject(data))],
  ['FieldCipher', (data) => fields.decrypt(fields.encrypt(data))],
  ['json-crypto', (data) => jsonCrypto.decrypt(jsonCrypto.encrypt(data, true, key, iv), true, key, iv)],
  ['json-enc-dec', (data) => jsonEncDec.decrypt(jsonEncDec.encrypt(data, key, { returnBuffer: true }), key)],
  ['timebasedcipher', (data) => timebased.decrypt(timebased.encrypt(data, keyHex), keyHex)],
  ['qcp', (data) => qcp.decrypt(qcp.encrypt(data))],
])("%s gives back Jest's own objects and arrays", (_, roundTrip) => {
  const result = roundTrip(document())
  expect(result).toStrictEqual(document())
  expect(result.list).toBeInstanceOf(Array)
})

test("a document from Node's realm is encrypted", () => {
  const foreign = structuredClone({ rows: [{ name: 'a' }] })
  expect(foreign).not.toBeInstanceOf(Object)
  const crypta = LaCrypta(key, iv)
  expect(service.encryptJsonObject(foreign).rows[0].name).toBe(service.encryptJsonObject('a'))
  expect(crypta.cipherObject(['rows.name'], foreign).rows[0].name).toBe(crypta.cipherValue('a'))
})
