'use strict'
// Which backend loads, and what is said when none can.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const { ROOT } = require('../support/node.js')
const { WASM, runIn, stage } = require('./support/stage.js')

const name = fs.readdirSync(ROOT).find((file) => file.endsWith('.node'))
const BINARY = { [name]: path.join(ROOT, name) }
const SAY_BACKEND = `try { require('polycipher').backend } catch ({ code, message }) { code + ' ' + message }`

function load(folder, backend, script = SAY_BACKEND, flags = []) {
  return runIn(folder, [process.execPath, ...flags], ['-p', script], {
    POLYCIPHER_BACKEND: backend,
  }).output.trim()
}

test('with both builds, the binary loads unless the variable says otherwise', (t) => {
  const folder = stage(t, { ...BINARY, ...WASM })
  for (const value of [undefined, '', 'native']) assert.equal(load(folder, value), 'native')
  assert.equal(load(folder, 'wasm'), 'wasm')
  assert.equal(load(folder, undefined, SAY_BACKEND, ['--no-addons']), 'wasm')
  assert.match(load(folder, 'WASI'), /^POLYCIPHER_BAD_ARGUMENT POLYCIPHER_BACKEND must be "native" or "wasm"/)

  const loadsHost = `require('polycipher'), Object.keys(require.cache).some((file) => /addon.wasm/.test(file))`
  assert.deepEqual([load(folder, undefined, loadsHost), load(folder, 'wasm', loadsHost)], ['false', 'true'])
})

test('WebAssembly stands in for a binary that is missing or cannot load, unless "native" forbids it', (t) => {
  const folder = stage(t, WASM)
  assert.equal(load(folder), 'wasm')
  assert.match(load(folder, 'native'), /^POLYCIPHER_UNSUPPORTED polycipher found no native binary/)
  fs.writeFileSync(path.join(folder, name), 'for another libc')
  assert.equal(load(folder), 'wasm')
  assert.match(load(folder, 'native'), /could not load its native binary/)
})

test('WebAssembly that is missing or cannot start says so', (t) => {
  const folder = stage(t, BINARY)
  assert.match(load(folder, 'wasm'), /^POLYCIPHER_UNSUPPORTED .* npm run build:wasm$/)
  fs.writeFileSync(path.join(folder, 'polycipher.wasm'), 'damaged')
  assert.match(
    load(folder, 'wasm'),
    /^POLYCIPHER_UNSUPPORTED polycipher could not start its WebAssembly \(.+\)$/,
  )
})

test('WebAssembly prints nothing, and still works once the event loop has emptied', (t) => {
  const script = `const { Encryptor } = require('polycipher')
    const encryptor = new Encryptor({ key: Encryptor.generateRandomKey() })
    void process.once('beforeExit', async () => console.log(encryptor.decrypt(await encryptor.encrypt('late'))))`
  assert.equal(load(stage(t, WASM), 'wasm', script), 'undefined\nlate')
})
