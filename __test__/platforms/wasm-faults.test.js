'use strict'
// What only WebAssembly has: traps that cannot unwind, memory that cannot shrink, and a host to ask for randomness.

const assert = require('node:assert/strict')
const { randomBytes } = require('node:crypto')
const { test } = require('node:test')
const { runNode } = require('../support/node.js')
const { holds, memories, php, polycipher } = require('./support/instances.js')

const { EncryptoService, Encryptor, FieldCipher } = polycipher
const MIB = 2 ** 20
const newCipher = (key = randomBytes(32)) => new FieldCipher({ keys: [key], fields: ['v'] })

/** Runs the function `script` in a new Node with `flags`. It gets `assert` and the exports of instances.js. */
function assertRuns(flags, script) {
  const source = `(${script})(require('node:assert/strict'), require('./__test__/platforms/support/instances.js'))
    .then(() => console.log('done'))`
  const { stdout, stderr } = runNode([...flags, '-e', source])
  assert.deepEqual([stdout, stderr], ['done\n', ''])
}

/** Cuts a call short in the middle of Rust. */
function breakInstance(t, cipher = newCipher()) {
  const refusal = new Error('no entropy')
  const { mock } = t.mock.method(crypto, 'getRandomValues', () => {
    throw refusal
  })
  assert.throws(() => cipher.encrypt({ v: 1 }), refusal)
  mock.restore()
}

test("every key, nonce and IV is the host's own randomness", (t) => {
  t.mock.method(crypto, 'getRandomValues', (bytes) => bytes.fill(7))
  const sevens = (length) => Buffer.alloc(length, 7).toString('base64')
  assert.equal(Encryptor.generateRandomKey(), sevens(32))
  assert.equal(JSON.parse(atob(new Encryptor({ key: sevens(32) }).encryptString('a'))).iv, sevens(16))
  assert.ok(Buffer.from(newCipher().encrypt({ v: 1 }).v.slice(4), 'base64url').includes(Buffer.alloc(24, 7)))
})

test('an ordinary error keeps the instance', async () => {
  const [cipher, started] = [newCipher(), memories.length]
  const stored = newCipher().encrypt({ v: 1 })
  assert.throws(() => new Encryptor({ key: randomBytes(32) }).decrypt('e30='), {
    code: 'POLYCIPHER_BAD_PAYLOAD',
  })
  await assert.rejects(cipher.decryptMany([stored]), { code: /^POLYCIPHER_/ })
  cipher.encrypt({ v: 1 })
  assert.equal(memories.length, started)
})

test('a broken instance is wiped and replaced, and each object keeps its own key', (t) => {
  const keys = [randomBytes(32), randomBytes(32)]
  const ciphers = keys.map((key) => newCipher(key))
  // This one wipes the bytes of its key once it has registered them.
  const service = new EncryptoService('ab'.repeat(32), 'cd'.repeat(16))
  const [stored, fixed] = [ciphers.map((cipher, v) => cipher.encrypt({ v })), service.encryptJsonObject('a')]
  keys.forEach((key) => key.fill(0))
  const old = memories.at(-1)

  breakInstance(t)
  const later = newCipher()
  assert.notEqual(memories.at(-1), old)
  assert.ok(new Uint8Array(old.buffer).every((byte) => byte === 0))
  ciphers.forEach((cipher, v) => assert.deepEqual(cipher.decrypt(stored[v]), { v }))
  assert.equal(service.encryptJsonObject('a'), fixed)
  assert.throws(() => later.decrypt(stored[0]), { code: /^POLYCIPHER_/ })
})

test('a promise that waited on a broken instance is rejected', async (t) => {
  const cipher = newCipher()
  const waiting = cipher.encryptMany([{ v: 1 }])
  breakInstance(t)
  await assert.rejects(waiting, /no entropy/)
  assert.deepEqual(await cipher.decryptMany(await cipher.encryptMany([{ v: 2 }])), [{ v: 2 }])
})

test('a stack that runs out at any depth of a call does no lasting harm', () => {
  const encryptor = new Encryptor({ key: randomBytes(32) })
  const value = JSON.parse(`${'['.repeat(100)}${']'.repeat(100)}`)
  const token = encryptor.encryptSync(value)
  const started = memories.length
  // From the end of the stack upwards, until there is room.
  function atEachDepth() {
    try {
      return atEachDepth()
    } catch {
      return encryptor.decrypt(token)
    }
  }
  assert.deepEqual(atEachDepth(), value)
  assert.ok(memories.length > started, 'no overflow fell inside the WebAssembly')
  assert.deepEqual(encryptor.decrypt(encryptor.encryptSync(value)), value)
})

test('running out of memory is an error, in a call and in a promise', () => {
  assertRuns(['--wasm-max-mem-pages=1024'], async (check, { polycipher: { FieldCipher: Cipher } }) => {
    const cipher = new Cipher({ keys: [Cipher.generateKey()], fields: ['v'] })
    const stored = cipher.encrypt({ v: 1 })
    const limit = { code: 'POLYCIPHER_LIMIT', message: /out of memory/ }
    for (let round = 0; round < 12; round++) {
      check.throws(() => cipher.encrypt({ v: 'x'.repeat(70 * 2 ** 20) }), limit)
      check.deepEqual(cipher.decrypt(stored), { v: 1 })
    }
    // This much gets in, and the job then finds no room for its result.
    await check.rejects(cipher.encryptMany([{ v: 'x'.repeat(25 * 2 ** 20) }]), limit)
    check.deepEqual(await cipher.decryptMany([stored]), [{ v: 1 }])
  })
})

test('the memory of a large call is given back after a collection, with its keys wiped', () => {
  assertRuns(['--expose-gc'], async (check, instances) => {
    const cipher = new instances.polycipher.LaCrypta(Buffer.alloc(32, 1), 'seed')
    const stored = cipher.cipherValue('a')
    // This format keeps its key as it is.
    const password = 'a password that can be looked for'
    globalThis.kept = new (require('polycipher/kripke'))({ key: password })
    await new Promise((resolve) => globalThis.kept.encrypt('a', resolve))
    check.throws(() => cipher.decipherValue('z'.repeat(60 * 2 ** 20)), { code: 'POLYCIPHER_BAD_PAYLOAD' })
    const mebibytes = () => instances.memories.at(-1).buffer.byteLength / 2 ** 20
    check.ok(mebibytes() > 128)
    globalThis.gc()
    await require('node:timers/promises').setTimeout(50)
    check.ok(mebibytes() < 8)
    check.deepEqual(
      instances.memories.map((memory) => instances.holds(memory, password)),
      [false, true],
    )
    check.equal(cipher.decipherValue(stored), 'a')
  })
})

test('addresses past 2 GiB work', () => {
  assertRuns([], async (check, instances) => {
    instances.memories[0].grow(2 ** 15)
    const encryptor = new instances.polycipher.Encryptor({ key: Buffer.alloc(32, 1) })
    for (const value of ['x'.repeat(2 ** 20), '日本'.repeat(2 ** 19), Buffer.alloc(2 ** 20, 0xff)])
      check.deepEqual(encryptor.decrypt(await encryptor.encrypt(value)), value)
    check.equal(instances.memories.length, 1)
    check.ok(instances.memories[0].buffer.byteLength > 2 ** 31 + 2 ** 22)
  })
})

test('a call leaves no plaintext in the memory', () => {
  const encryptor = new Encryptor({ key: randomBytes(32) })
  const cipher = newCipher()
  const secret = randomBytes(40).toString('hex')
  const text = secret.padStart(MIB / 64)
  const token = encryptor.encryptString(Buffer.from(text))
  assert.ok(holds(memories.at(-1), token.slice(100, 200)), 'what needs no wiping is found')
  assert.equal(encryptor.decryptString(token), text)
  assert.deepEqual(cipher.decrypt(cipher.encrypt({ v: text })), { v: text })
  assert.ok(!holds(memories.at(-1), secret))
})

test('text crosses as it does to a binary', () => {
  const encryptor = new Encryptor({ key: randomBytes(32) })
  for (const text of ['', '\0', 'a\0b', 'é\0日', '\ufeffa', '🔑', 'a\ud83db', '\udd11\ud83d'])
    assert.equal(encryptor.decryptString(encryptor.encryptString(text)), text.toWellFormed())
})

test('a number past 32 bits does not wrap round to one that fits', () => {
  const { unserialize } = php
  const [one, largest] = [2 ** 32 + 1, 2 ** 32 - 1]
  const started = memories.length
  for (const size of [one, largest]) {
    for (const text of [
      `s:${size}:"a";`,
      `a:${size}:{i:0;N;}`,
      `a:1:{i:0;R:${size};}`,
      `C:1:"A":${size}:{a}`,
    ])
      assert.throws(() => unserialize(text), { code: 'POLYCIPHER_BAD_PAYLOAD' }, text)
  }
  assert.equal(unserialize(`i:${one};`), one)
  assert.equal(memories.length, started)
})
