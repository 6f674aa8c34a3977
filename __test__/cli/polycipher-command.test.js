'use strict'
// The `polycipher` command, on files.

const assert = require('node:assert/strict')
const { spawn } = require('node:child_process')
const { once } = require('node:events')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { setTimeout: sleep } = require('node:timers/promises')
const { FieldCipher } = require('polycipher')
const { cipherValues } = require('polycipher/quick-crypto')
const { COMMAND, assertFails, cipherFor, key, parseLines, run, succeed } = require('../support/command.js')
const { FORMATS } = require('../support/previous-formats.js')
const { fc, json } = require('../support/properties.js')
const { scratchFolder } = require('../support/scratch.js')

const thereAndBack = (fields, input) =>
  succeed(['decrypt', '--fields', fields], succeed(['encrypt', '--fields', fields], input))

test('keygen prints a key that works', () => {
  const fresh = succeed(['keygen'])
  assert.notEqual(succeed(['keygen']), fresh)
  assert.match(new FieldCipher({ keys: [fresh], fields: [] }).encryptValue('a', 1), /^pc1\./)
})

test('inspect names the format and its weakness, with no key', () => {
  for (const { from, write } of FORMATS.filter((format) => format.from !== 'plain')) {
    assert.match(
      succeed(['inspect', write({ email: 'ada@example.org', cards: [] }).email], '', {}),
      new RegExp(from),
    )
  }
  assert.match(succeed(['inspect'], `${cipherFor([]).encryptValue('a', 1)}\r\n`, {}), /^FieldCipher/)
  assert.match(succeed(['inspect', '00'.repeat(16)]), /weak\. Equal values show/)
  assertFails(/no supported format/, ['inspect', 'a secret'])
})

describe('rewriting', () => {
  test('agrees with FieldCipher on generated rows, in lines and in a pretty array', async () => {
    const row = fc.record({
      id: fc.nat(),
      a: json,
      b: fc.array(fc.oneof(json, fc.record({ c: json }))),
      rest: json,
    })
    const rows = JSON.parse(JSON.stringify(fc.sample(row, 1000)))
    const lines = rows.map((each) => `${JSON.stringify(each)}\n`).join('')
    const context = (each) => String(each.id)
    const flags = ['--fields', 'a,b.c', '--context-field', 'id']
    const encrypted = succeed(['encrypt', ...flags], lines)
    // The command keeps an integer past the safe range exact, as a bigint.
    const rounded = (opened) =>
      JSON.parse(JSON.stringify(opened, (_, item) => (typeof item === 'bigint' ? Number(item) : item)))
    assert.deepEqual(
      rounded(await cipherFor(['a', 'b.c']).decryptMany(parseLines(encrypted), { context })),
      rows,
    )
    assert.equal(succeed(['decrypt', ...flags], encrypted), lines)
    const everyLeaf = succeed(['encrypt', '--fields', '*'], JSON.stringify(rows, null, 2))
    assert.deepEqual(rounded(await cipherFor('*').decryptMany(JSON.parse(everyLeaf))), rows)
  })

  test('untouched fields keep their exact text, and a large integer in a chosen one its value', () => {
    const line =
      '{ "id":9007199254740993, "price" : 1.10,"s":"\\u00e9\\/","2":0,"1":1e400, "v":-12345678901234567890}\n'
    assert.equal(thereAndBack('v', line), line)
  })

  test('a number that a double cannot hold is refused in a chosen field', () => {
    for (const value of ['0.12345678901234567890', '1e400', '1e-400', '["\\"",9007199254740993]']) {
      assertFails(/more digits.*line 2, field "v"/, ['encrypt', '--fields', 'v'], `{}\n{"v":${value}}`)
    }
    assert.equal(
      thereAndBack('v', '{"v":["9007199254740993",1.50,1E21]}'),
      '{"v":["9007199254740993",1.5,1e+21]}\n',
    )
  })

  test('a Date and bytes come out as text', () => {
    const stored = cipherFor('*').encrypt({ d: new Date(0), b: Buffer.from('hi') })
    assert.equal(
      succeed(['decrypt', '--fields', '*'], JSON.stringify(stored)),
      '{"d":"1970-01-01T00:00:00.000Z","b":"aGk="}\n',
    )
  })

  test("the context is a string, a number's text or an ObjectId, and stays readable", () => {
    for (const [id, context] of [
      ['"a\\u0062"', 'ab'],
      ['9007199254740993', '9007199254740993'],
      ['{"$oid":"0f"}', '0f'],
    ]) {
      const output = succeed(['encrypt', '--fields', '*', '--context-field', '_id'], `{"v":1,"_id":${id}}`)
      assert.ok(output.endsWith(`"_id":${id}}\n`))
      assert.equal(cipherFor([]).decryptValue('v', JSON.parse(output).v, { context }), 1)
    }
    const args = ['encrypt', '--fields', 'v', '--context-field']
    assertFails(/no context field.*line 1, field "id"/, [...args, 'id'], '{"v":1}')
    assertFails(/must be a string/, [...args, 'id'], '{"v":1,"id":null}')
    assertFails(/overlap/, [...args, 'v'], '{"v":1}')
  })

  test('migrate without --from rotates keys, and --dry-run only counts', () => {
    const newKey = FieldCipher.generateKey()
    const input = JSON.stringify(cipherFor(['v']).encrypt({ v: 1 }))
    const env = { POLYCIPHER_KEYS: `${newKey}, ${key}` }
    const rotated = succeed(['migrate', '--fields', 'v'], input, env)
    assert.equal(succeed(['decrypt', '--fields', 'v'], rotated, { POLYCIPHER_KEYS: newKey }), '{"v":1}\n')
    const { stdout, stderr } = run(['migrate', '--fields', 'v,typo', '--dry-run'], input, env)
    assert.equal(stdout, '')
    assert.match(stderr, /no row has the field "typo"\n1 row, 1 value migrated, 0 already current \(dry run/)
  })

  test('the first bad row stops the run, with its line and field', () => {
    const good = JSON.stringify(cipherFor(['v']).encrypt({ v: 1 }))
    const moved = good.replace('"v"', '"w"')
    assertFails(
      /another field.*line 3, field "w"/,
      ['decrypt', '--fields', 'v,w'],
      `${good}\n\n${moved}\n{"v":"secret"}`,
    )
    assertFails(
      /not a FieldCipher token.*line 2, field "v"/,
      ['migrate', '--fields', 'v'],
      `${good}\n{"v":"secret"}`,
    )
    assertFails(/Invalid JSON.*line 2/, ['encrypt', '--fields', 'v'], '{}\n{"v":secret}')
  })
})

describe('files as people export them', () => {
  const rows = [
    { id: 1, v: 'Zoë 🔑' },
    { id: 2, v: [1] },
  ]
  const clean = rows.map((row) => `${JSON.stringify(row)}\n`).join('')
  const utf16 = (text) => Buffer.from(text, 'utf16le')
  const variants = {
    'a byte-order mark': `\ufeff${clean}`,
    CRLF: clean.replaceAll('\n', '\r\n'),
    'UTF-16LE': utf16(`\ufeff${clean}`),
    'UTF-16BE': utf16(`\ufeff${clean}`).swap16(),
    'UTF-16 with no mark': utf16(clean),
    'blank lines': `\n${clean.replaceAll('\n', '\n \n')}`,
    'no final line end': clean.trimEnd(),
  }
  for (const [name, input] of Object.entries(variants))
    test(name, () => assert.equal(thereAndBack('v', input), clean))

  test('a pretty-printed array or document keeps its layout', () => {
    for (const value of [rows, rows[0]]) {
      const pretty = `${JSON.stringify(value, null, 2)}\n`
      assert.equal(thereAndBack('id', pretty.replaceAll('\n', '\r\n')), pretty)
    }
  })

  test('other files get a message that names the cause', () => {
    const args = ['encrypt', '--fields', 'v']
    assertFails(/not UTF-8.*line 1/, args, Buffer.from(clean.replace('🔑', ''), 'latin1'))
    assertFails(/UTF-16.*cut short/, args, utf16(clean).subarray(0, -1))
    assertFails(/UTF-32/, args, Buffer.from([0xff, 0xfe, 0, 0]))
    assertFails(/compressed/, args, require('node:zlib').gzipSync(clean))
    assertFails(/must start with.*line 3/, args, `${clean}(2 rows)\n`)
    assertFails(/comment or Markdown/, args, `// users\n${clean}`)
    assertFails(/ends inside an array/, args, '[{"v":1}')
  })
})

describe('--out', () => {
  test('appears when complete, and may be the input', (t) => {
    const file = path.join(scratchFolder(t), 'rows.jsonl')
    fs.writeFileSync(file, '{"v":1}\n')
    assert.equal(succeed(['encrypt', '--fields', 'v', '--out', file, file]), '')
    assert.deepEqual(cipherFor(['v']).decrypt(JSON.parse(fs.readFileSync(file, 'utf8'))), { v: 1 })
    assert.deepEqual(fs.readdirSync(path.dirname(file)), ['rows.jsonl'])
  })

  test('is left as it was by a bad row', (t) => {
    const file = path.join(scratchFolder(t), 'out.jsonl')
    fs.writeFileSync(file, 'before')
    assertFails(/line 100001/, ['encrypt', '--fields', 'v', '--out', file], `${'{"v":1}\n'.repeat(1e5)}oops`)
    assert.deepEqual(
      [fs.readFileSync(file, 'utf8'), fs.readdirSync(path.dirname(file))],
      ['before', ['out.jsonl']],
    )
  })

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
    test(`${signal} leaves the input whole and no partial output`, async (t) => {
      const folder = scratchFolder(t)
      const [input, out] = ['in.jsonl', 'out.jsonl'].map((name) => path.join(folder, name))
      const content = '{"v":1}\n'.repeat(2e6)
      fs.writeFileSync(input, content)
      const env = { ...process.env, POLYCIPHER_KEYS: key }
      const child = spawn(process.execPath, [COMMAND, 'encrypt', '--fields', 'v', '--out', out, input], {
        env,
      })
      const exit = once(child, 'exit')
      const partial = () => fs.readdirSync(folder).filter((name) => name.endsWith('.partial'))
      while (
        child.exitCode === null &&
        !partial().some((name) => fs.statSync(path.join(folder, name)).size > 0)
      )
        await sleep(5)
      child.kill(signal)
      assert.deepEqual(await exit, [null, signal])
      assert.equal(fs.existsSync(out), false)
      assert.ok(fs.readFileSync(input, 'utf8') === content)
      // Windows has no signal that a process can catch.
      assert.equal(partial().length, signal === 'SIGKILL' || process.platform === 'win32' ? 1 : 0)
    })
  }
})

describe('keys and flags', () => {
  test('a key file holds keys or variables, as any editor saves it', (t) => {
    const file = path.join(scratchFolder(t), 'keys')
    const input = JSON.stringify(cipherFor(['v']).encrypt({ v: 1 }))
    for (const content of [
      `# new, then old\r\n${FieldCipher.generateKey()}\r\n${key}\r\n`,
      Buffer.from(`\ufeffPOLYCIPHER_KEYS="${key}"\r\n`, 'utf16le'),
    ]) {
      fs.writeFileSync(file, content)
      assert.equal(succeed(['decrypt', '--fields', 'v', '--key-file', file], input, {}), '{"v":1}\n')
    }
  })

  test('mistakes get one line that quotes no value', () => {
    const encrypt = ['encrypt', '--fields', 'v']
    assertFails(/Set POLYCIPHER_KEYS/, encrypt, '{}', {})
    assertFails(/keygen/, encrypt, '{}', { POLYCIPHER_KEYS: 'a secret' })
    assertFails(/Unknown flag --key\b/, [...encrypt, '--key=secret'], '{}')
    assertFails(/Cannot read the key file/, [...encrypt, '--key-file', 'secret'], '{}')
    assertFails(/--fields is needed/, ['encrypt'], '{}')
    assertFails(/--out needs a value/, [...encrypt, '--out', '--dry-run'], '{}')
    assertFails(/--from goes with migrate/, [...encrypt, '--from', 'plain'], '{}')
    assertFails(/one of laravel/, ['migrate', '--fields', 'v', '--from', 'rot13'], '{}')
    assertFails(/POLYCIPHER_FROM_KEY/, ['migrate', '--fields', 'v', '--from', 'laravel'], '{}')
    assertFails(/no such file/, [...encrypt, 'missing.jsonl'])
    assertFails(/command must be/, ['secret'])
  })
})

describe('migrate says what it left', () => {
  const env = {
    POLYCIPHER_KEYS: key,
    POLYCIPHER_FROM_KEY: 'k'.repeat(32),
    POLYCIPHER_FROM_IV: 'i'.repeat(16),
  }
  const migrate = (row) =>
    run(['migrate', '--from', 'quick-crypto', '--fields', 'a'], JSON.stringify(row), env)

  test('nothing, for an array from cipherValues', () => {
    const { stdout, stderr } = migrate({
      a: cipherValues(['x', 'y'], env.POLYCIPHER_FROM_KEY, env.POLYCIPHER_FROM_IV),
    })
    assert.deepEqual(cipherFor(['a']).decrypt(JSON.parse(stdout)), { a: ['x', 'y'] })
    assert.doesNotMatch(stderr, /warning/)
  })

  test('a value that the old format did not decrypt', () => {
    assert.match(migrate({ a: { deeper: 'abcd' } }).stderr, /warning: quick-crypto did not decrypt 1 value/)
  })

  test('a token outside the chosen fields', () => {
    assert.match(
      migrate(cipherFor(['a', 'b']).encrypt({ a: 1, b: 2 })).stderr,
      /warning: there are tokens outside/,
    )
  })
})

test('a key that is given as the file is not echoed', () => {
  const withSlashes = `${'key+key+/'.repeat(4)}key+key=`
  for (const misplaced of [withSlashes, Buffer.from(key, 'base64').toString('hex')])
    assertFails(/ENOENT.*['\\]\*+'/, ['encrypt', '--fields', 'a', misplaced], '')
})
