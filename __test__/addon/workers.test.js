'use strict'
// The addon in worker threads, and the wiping of collected keys.

const assert = require('node:assert/strict')
const { once } = require('node:events')
const { test } = require('node:test')
const { Worker } = require('node:worker_threads')
const { FieldCipher } = require('polycipher')
const { ROOT, runNode } = require('../support/node.js')

const key = FieldCipher.generateKey()

function startWorker(body) {
  const source = `
    const { parentPort, workerData: { key, root } } = require('node:worker_threads')
    const { Encryptor, FieldCipher } = require(root)
    const Kripke = require(root + '/dist/drop-ins/kripke/index.js')
    const cipher = new FieldCipher({ keys: [key], fields: ['v'] })
    const encryptor = new Encryptor({ key })
    ${body}`
  return new Worker(source, { eval: true, workerData: { key, root: ROOT } })
}

test('workers, and the pool under them, never repeat a nonce', async () => {
  const body = `
    const rows = Array.from({ length: 10_000 }, () => ({ v: 1 }))
    const direct = rows.map((row) => cipher.encrypt(row))
    cipher.encryptMany(rows).then((pooled) => parentPort.postMessage([...direct, ...pooled]))`
  const results = await Promise.all(Array.from({ length: 4 }, () => once(startWorker(body), 'message')))
  const stored = results.flat(2)
  const nonces = stored.map(({ v }) => Buffer.from(v.slice(4), 'base64url').toString('hex', 4, 28))
  assert.equal(new Set(nonces).size, 80_000)
  assert.deepEqual(new FieldCipher({ keys: [key], fields: ['v'] }).decrypt(stored.at(-1)), { v: 1 })
})

const BUSY = {
  'a long call': "for (const text = 'x'.repeat(2 ** 22); ; ) encryptor.decrypt(encryptor.encryptSync(text))",
  'making keys': 'for (;;) new Encryptor({ key })',
  'failing calls': "for (;;) try { encryptor.decrypt('e30=') } catch {}",
  'a batch on the pool': '(async () => { for (;;) await cipher.encryptMany(Array(5000).fill({ v: 1 })) })()',
  'PBKDF2 on the pool': "(function again() { Kripke.encrypt('x', { key }, again) })()",
}

for (const [name, work] of Object.entries(BUSY)) {
  test(`a worker can be terminated in ${name}`, async () => {
    for (const delay of [0, 5, 20]) {
      const worker = startWorker(`parentPort.postMessage('started'); ${work}`)
      await once(worker, 'message')
      await new Promise((resolve) => setTimeout(resolve, delay))
      assert.equal(await worker.terminate(), 1)
    }
    const cipher = new FieldCipher({ keys: [key], fields: ['v'] })
    assert.deepEqual(await cipher.decryptMany([cipher.encrypt({ v: 1 })]), [{ v: 1 }])
  })
}

test('only a worker loads the addon, and the process outlives it', () => {
  const inWorker = `new (require(${JSON.stringify(ROOT)}).Encryptor)({ key: '${key}' }).encryptSync('a'.repeat(2 ** 18))`
  const again = `(n) => n ? new (require('worker_threads').Worker)(${JSON.stringify(inWorker)}, { eval: true }).on('exit', () => again(n - 1)) : console.log('done')`
  const { status, stdout, stderr } = runNode(['-e', `const again = ${again}; again(3)`])
  assert.deepEqual([status, stdout, stderr], [0, 'done\n', ''])
})

test('keys outlive collections while their owner does, and are dropped after it', () => {
  const { status, stdout, stderr } = runNode(['--expose-gc', '__test__/support/collect-keys.js'])
  assert.deepEqual([status, stdout, stderr], [0, 'kept: a\ndropped: The addon holds no such key\n', ''])
})
