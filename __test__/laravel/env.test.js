'use strict'
// Reading .env files. interop/dotenv.test.js compares the grammar with phpdotenv's.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { pathToFileURL } = require('node:url')
const { Encryptor } = require('polycipher')
const { loadEnv } = require('polycipher/laravel')
const { readEnvText } = require('../../dist/laravel/env/index.js')
const { SECRET, refusal, secretText } = require('../support/refusals.js')
const { scratchFolder } = require('../support/scratch.js')
const { setEnvironment } = require('../support/surroundings.js')

function save(t, content) {
  const file = path.join(scratchFolder(t), '.env')
  fs.writeFileSync(file, content)
  return file
}

describe('loadEnv', () => {
  test('gives the same values however the file was saved', (t) => {
    for (const lineEnd of ['\n', '\r\n', '\r']) {
      const text = [' ', '\t# Café', 'export  A ="é', 'b" # c', '\tB=${A}  '].join(lineEnd)
      for (const marked of [text, `\ufeff${text}`]) {
        const utf16 = () => Buffer.from(marked, 'utf16le')
        for (const content of [marked, utf16(), utf16().swap16()]) {
          assert.deepEqual(loadEnv(save(t, content)), { A: 'é\nb', B: 'é\nb' })
        }
      }
    }
  })

  test('names the line and the cause, and not the text', (t) => {
    for (const [line, cause] of [
      [`A=${SECRET} ${SECRET}`, 'a space'],
      [`A='${SECRET}`, 'no closing quote'],
      [`A="${SECRET}"${SECRET}`, 'text after'],
      [`A="${SECRET}\\x"`, 'an unknown escape'],
      [`base64:${SECRET}=`, 'no valid name'],
      [`=${SECRET}`, 'no valid name'],
    ]) {
      const file = save(t, `PEM="1\r\n2"\r\n\r\n${line}\r\n`)
      assert.throws(() => loadEnv(file), refusal('BAD_ARGUMENT', new RegExp(`line 4 has ${cause}`)))
    }
  })

  test('takes a path or a URL, and does not show anything else', (t) => {
    assert.deepEqual(loadEnv(pathToFileURL(save(t, 'A=1'))), { A: '1' })
    assert.throws(() => loadEnv(`APP_KEY=${SECRET}`), refusal('BAD_ARGUMENT', /Cannot read.*ENOENT/))
    for (const other of [undefined, 0, Buffer.from(SECRET)]) {
      assert.throws(() => loadEnv(other), refusal('BAD_ARGUMENT', /must be a path/))
    }
  })

  test("an object's inherited names are ordinary ones", (t) => {
    const env = loadEnv(save(t, '__proto__=1\nA=${constructor}${__proto__}\nB=toString'))
    assert.deepEqual(env, { ['__proto__']: '1', A: '${constructor}1', B: 'toString' })
  })

  test('leaves process.env alone', (t) => {
    loadEnv(save(t, 'ONLY_IN_THE_FILE=1'))
    assert.equal(process.env.ONLY_IN_THE_FILE, undefined)
  })

  test('stops a value that doubles on each line', (t) => {
    const file = save(t, `A=x\n${'A=${A}${A}\n'.repeat(60)}`)
    assert.throws(() => loadEnv(file), refusal('LIMIT', /16 MiB/))
  })

  test('follows the newest phpdotenv where 5.4 differs', (t) => {
    assert.deepEqual(loadEnv(save(t, 'PEM="a\nb=="\nCAFÉ=1')), { PEM: 'a\nb==', CAFÉ: '1' })
  })
})

describe('fromEnv on what loadEnv gave', () => {
  const [current, older] = [secretText(32), 'o'.repeat(32)]
  const under = (key) => new Encryptor({ key }).encryptString('a')
  function fromFile(t, content, variables) {
    setEnvironment(t, { APP_KEY: undefined, APP_PREVIOUS_KEYS: undefined, ...variables })
    return Encryptor.fromEnv(loadEnv(save(t, content)))
  }

  test('uses the key that a reference names', (t) => {
    const file = `VAULT_APP_KEY=${current}\nAPP_KEY=\${VAULT_APP_KEY}\nAPP_PREVIOUS_KEYS=null`
    assert.equal(fromFile(t, file).decrypt(under(current)), 'a')
  })

  test('refuses a reference to nothing', (t) => {
    assert.throws(() => fromFile(t, 'APP_KEY=${VAULT_APP_KEY}'), refusal('BAD_KEY', /unexpanded/))
  })

  test('takes from the process the keys that the file lacks', (t) => {
    const encryptor = fromFile(t, 'A=1', { APP_KEY: current, APP_PREVIOUS_KEYS: older })
    for (const key of [current, older]) assert.equal(encryptor.decrypt(under(key)), 'a')
    assert.throws(() => Encryptor.fromEnv({ A: '1' }), refusal('BAD_KEY', 'no app key given'))
  })

  test('refuses a key in a legacy code page, and minds no other line in one', (t) => {
    const withKey = (key) => fromFile(t, Buffer.from(`# Café\nA=Café\nAPP_KEY=${key}`, 'latin1'))
    assert.equal(withKey(current).decrypt(under(current)), 'a')
    for (const length of [13, 15]) {
      assert.throws(() => withKey(`é${secretText(length)}`), refusal('BAD_KEY', /not UTF-8/))
    }
  })
})

describe('a key file', () => {
  test('wins over the process, and has no words', (t) => {
    setEnvironment(t, { A: 'process', OUTSIDE: 'outside' })
    assert.deepEqual(readEnvText('A=null\nB=${A}-${OUTSIDE}'), { A: 'null', B: 'null-outside' })
  })

  test('may have spaces in a list', () => {
    assert.deepEqual(readEnvText('KEYS=one, two # rotated'), { KEYS: 'one, two' })
  })

  test('may not lose lines to a quote that is never closed', () => {
    for (const start of ['A="1', '# A="1']) {
      assert.throws(
        () => readEnvText(`${start}\nB=2`),
        refusal('BAD_ARGUMENT', /line 1 has no closing quote/),
      )
    }
    assert.deepEqual(readEnvText('B=2\n# A="1\n'), { B: '2' })
  })
})
