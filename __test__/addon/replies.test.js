'use strict'
// What comes back from the addon arrives whole, and shares no memory with anything else.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const vm = require('node:vm')
const { EncryptoService, Encryptor, FieldCipher } = require('polycipher')
const { PhpObject, serialize, unserialize } = require('polycipher/php')
const { runNode } = require('../support/node.js')

const key = FieldCipher.generateKey()
const binary = Buffer.from([0xff, 1, 2])

test('a decrypted Buffer holds only its own bytes', async () => {
  const [cipher, encryptor] = [new FieldCipher({ keys: [key], fields: '*' }), new Encryptor({ key })]
  const stored = cipher.encrypt({ other: Buffer.from('another secret'), binary })
  for (const result of [
    cipher.decrypt(stored).binary,
    (await cipher.decryptMany([stored]))[0].binary,
    cipher.decryptValue('binary', stored.binary),
    encryptor.decrypt(encryptor.encryptSync({ other: 'another secret', binary })).binary,
    encryptor.decrypt(encryptor.encryptString(binary)),
    encryptor.decryptBytes(encryptor.encryptString(binary)),
    unserialize(serialize([binary]))[0],
  ]) {
    assert.ok(Buffer.isBuffer(result))
    assert.deepEqual(Buffer.from(structuredClone(result).buffer), binary)
  }
})

test('replies of any length arrive whole and in order', async () => {
  const cipher = new FieldCipher({ keys: [key], fields: '*' })
  const service = new EncryptoService('1'.repeat(64), '2'.repeat(32))
  for (const length of [0, 1, 2, 127, 128, 129, 256, 257, 70_000]) {
    const list = Array.from({ length }, (_, i) => `é${i}`)
    assert.deepEqual(cipher.decrypt(cipher.encrypt(list)), list)
    assert.deepEqual(await cipher.decryptMany(await cipher.encryptMany([list])), [list])
    assert.deepEqual(service.decryptJsonObject(service.encryptJsonObject(list)), list)
    assert.deepEqual(unserialize(serialize(new PhpObject('A', { list }))).properties.list, list)
  }
})

test('a field that is kept does not keep the rest of its document', () => {
  const document = { email: 'ada.lovelace@example.org', rest: 'the rest of it' }
  const encryptor = new Encryptor({ key })
  const stored = [
    new FieldCipher({ keys: [key], fields: '*' }).encrypt(document),
    new EncryptoService('1'.repeat(64), '2'.repeat(32)).encryptJsonObject(document),
    encryptor.encryptSync(document),
    encryptor.encryptSync({ ...document, object: new PhpObject('Model') }),
  ]
  const { stdout, stderr } = runNode([
    '-e',
    `const { EncryptoService, Encryptor, FieldCipher } = require('polycipher')
    const [a, b, c, d] = ${JSON.stringify(stored)}
    const decryptAll = () => [
      new FieldCipher({ keys: ['${key}'], fields: '*' }).decrypt(a),
      new EncryptoService('1'.repeat(64), '2'.repeat(32)).decryptJsonObject(b),
      ...[c, d].map((payload) => new Encryptor({ key: '${key}' }).decrypt(payload)),
    ]
    async function heapHoldsRest(keep) {
      setImmediate(() => (globalThis.kept = decryptAll().map(keep)))
      await new Promise(setImmediate)
      const snapshot = Buffer.concat(await require('node:v8').getHeapSnapshot().toArray())
      return snapshot.includes(Buffer.from(${JSON.stringify([...Buffer.from(document.rest)])}))
    }
    ;(async () => console.log(await heapHoldsRest(({ email }) => email), await heapHoldsRest((whole) => whole)))()`,
  ])
  assert.equal(stdout.trim(), 'false true', stderr)
})

test("a KeyObject's exported bytes are wiped once it is collected, and not before", () => {
  const { stdout, stderr } = runNode([
    '--expose-gc',
    '-e',
    `const { createSecretKey } = require('node:crypto')
    const { setTimeout: pause } = require('node:timers/promises')
    const { cipherValue } = require('polycipher/quick-crypto')
    let exported
    let secret = createSecretKey(Buffer.alloc(32, 7))
    const { export: original } = secret
    secret.export = function () { return (exported = original.call(this)) }
    const collect = async () => { for (let i = 0; i < 3; i++) gc(), await pause(5) }
    ;(async () => {
      cipherValue('a', secret, 'i'.repeat(16))
      await collect()
      const before = exported[0]
      secret = undefined
      await collect()
      console.log(before, exported[0])
    })()`,
  ])
  assert.equal(stdout.trim(), '7 0', stderr)
})

test('a script cannot catch its own timeout while a reply is collected', () => {
  const encryptor = new Encryptor({ key })
  const payload = encryptor.encryptSync({ id: 7 })
  // On WebAssembly, the call after one that was cut short may throw an error of ours.
  const script = `while (caught.length === 0)
    try { encryptor.decrypt(payload) } catch (error) { if (!error?.code) caught.push(error) }`
  const caught = []
  for (let i = 0; i < 60; i++) {
    assert.throws(() => vm.runInNewContext(script, { encryptor, payload, caught }, { timeout: 5 }), {
      code: 'ERR_SCRIPT_EXECUTION_TIMEOUT',
    })
    assert.deepEqual(caught, [])
  }
})

test('a patched Array method that encrypts does not run while a reply is collected', () => {
  const { stdout, stderr } = runNode([
    '-e',
    `const { Encryptor, FieldCipher } = require('polycipher')
    const [cipher, encryptor] = [new FieldCipher({ keys: ['${key}'], fields: '*' }), new Encryptor({ key: '${key}' })]
    const stored = cipher.encrypt(Array(300).fill('x'))
    const { push } = Array.prototype
    Array.prototype.push = function (...items) {
      if (items.length > 100) encryptor.encryptString('a')
      return push.apply(this, items)
    }
    console.log(cipher.decrypt(stored).length)`,
  ])
  assert.deepEqual([stdout, stderr], ['300\n', ''])
})
