'use strict'
// Spies and automatic mocks.

const { posix } = require('node:path')
const { afterEach, expect, jest: mocks, test } = require('@jest/globals')

const key = 'k'.repeat(32)

afterEach(() => mocks.restoreAllMocks())

test.each([
  '',
  'node-laravel-encryptor',
  'la-crypta',
  'open-encrypto-object',
  'quick-crypto',
  'json-crypto',
  'json-enc-dec',
  'timebasedcipher',
  'hmac-symmetric',
  'kripke',
  'qcp',
])('each export of polycipher/%s can be spied on', (entry) => {
  const library = require(posix.join('polycipher', entry))
  const names = Object.keys(library).filter((name) => typeof library[name] === 'function')
  expect(names).not.toEqual([])
  for (const name of names) {
    mocks.spyOn(library, name).mockImplementation(() => 'mocked')
    expect(library[name]()).toBe('mocked')
  }
})

test('a spy on a prototype or an instance sees the calls that the original makes', () => {
  const { Encryptor, LaCrypta } = require('polycipher')
  const Stamp = require('polycipher/temporary-stamp')
  const [crypta, stamp] = [new LaCrypta(key, 'seed'), new Stamp()]
  mocks.spyOn(LaCrypta.prototype, 'cipherValue').mockReturnValue('mocked')
  expect(crypta.cipherObject(['a', 'b'], { a: 'x', b: ['y'] })).toEqual({ a: 'mocked', b: ['mocked'] })
  mocks.spyOn(Encryptor.prototype, 'encryptSync').mockReturnValue('mocked')
  expect(Encryptor.static_cipher(key, 'a')).toBe('mocked')
  mocks.spyOn(stamp, 'generateToken').mockReturnValue('{"maxTimestamp":0}')
  expect(stamp.verifyToken(stamp.setupToken(60_000))).toBe(false)
})

test('an automatic mock has the methods', () => {
  const { LaCrypta } = mocks.createMockFromModule('polycipher/la-crypta')
  const { QuickCrypticoProtocol } = mocks.createMockFromModule('polycipher/qcp')
  const Kripke = mocks.createMockFromModule('polycipher/kripke')
  for (const method of [new LaCrypta().cipherValue, new QuickCrypticoProtocol().encrypt, new Kripke().sign])
    expect(mocks.isMockFunction(method)).toBe(true)
})

test('keys outlive a reset of the modules', () => {
  const before = new (require('polycipher').LaCrypta)(key, 'seed')
  mocks.resetModules()
  const after = new (require('polycipher').LaCrypta)(key, 'seed')
  expect(after.decipherValue(before.cipherValue('a'))).toBe('a')
})

test("the root's classes belong to the registry that loaded it", () => {
  let root, php
  mocks.isolateModules(() => {
    root = require('polycipher')
    php = require('polycipher/php')
  })
  const encryptor = new root.Encryptor({ key: root.Encryptor.generateRandomKey() })
  expect(encryptor.decrypt(encryptor.encryptSync(new php.PhpObject('A'))).className).toBe('A')
  mocks.resetModules()
  expect(() => encryptor.decrypt('e30=')).toThrow(root.EncryptorError)
})
