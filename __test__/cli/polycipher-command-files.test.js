'use strict'
// The command among files, pipes and key files: no row is lost, and no other key is used.

const assert = require('node:assert/strict')
const { spawn, spawnSync } = require('node:child_process')
const { once } = require('node:events')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { setTimeout: sleep } = require('node:timers/promises')
const { FieldCipher } = require('polycipher')
const {
  COMMAND,
  assertRefused,
  assertWarns,
  cipherFor,
  fileWith,
  key,
  succeed,
} = require('../support/command.js')

const ENCRYPT = ['encrypt', '--fields', 'v']
const ROW = '{"v":1}\n'
const POSIX = { skip: process.platform === 'win32' && 'needs a POSIX shell and file system' }
const env = { ...process.env, POLYCIPHER_KEYS: key }
const read = (file) => fs.readFileSync(file, 'utf8')
const open = (text) => cipherFor(['v']).decrypt(JSON.parse(text))

/** In `script`, `"$@"` is the command and `$0` is `file`. */
const inShell = (script, file, input) =>
  spawnSync('sh', ['-c', script, file, process.execPath, COMMAND, ...ENCRYPT], {
    env,
    input,
    encoding: 'utf8',
  })

describe('output that does not fit is a failure', POSIX, () => {
  test('on standard output and with --out', (t) => {
    const file = fileWith(t, 'before')
    for (const to of ['--out "$0"', '> "$0.out"', '--strict > "$0.out"']) {
      const { status, stderr } = inShell(`ulimit -f 1; "$@" ${to}`, file, ROW.repeat(20))
      assert.equal(status, 1)
      assert.match(stderr, /^polycipher: EFBIG[^\n]+\n$/)
    }
    assert.equal(read(file), 'before')
  })

  test('in a pipe that was closed', (t) => {
    const { stderr } = inShell('("$@" "$0"; echo $? >&2) | true', fileWith(t, ROW.repeat(2e4)))
    assert.equal(stderr, '1\n')
  })
})

describe('an input with no rows', () => {
  test('does not empty a file', (t) => {
    const file = fileWith(t, ROW)
    for (const input of ['', '\ufeff\r\n', '[]']) assertRefused(/no rows/, [...ENCRYPT, '--out', file], input)
    assertRefused(/no rows/, ['decrypt', '--fields', 'v', '--out', file], '')
    assert.deepEqual([read(file), fs.readdirSync(path.dirname(file))], [ROW, ['file']])
  })

  test('is otherwise a warning', (t) => {
    assert.equal(assertWarns(/no rows/, ENCRYPT, '[]'), '[]\n')
    assertWarns(/no rows/, [...ENCRYPT, '--out', fileWith(t, '[]\n')], '[]')
  })
})

describe('--strict', () => {
  const many = ROW.repeat(4e4)

  test('prints nothing before a late bad row, and all of a good input', () => {
    assertRefused(/line 40001/, [...ENCRYPT, '--strict'], `${many}oops`)
    assert.ok(succeed(['decrypt', '--fields', 'v'], succeed([...ENCRYPT, '--strict'], many)) === many)
  })

  test('leaves --out as it was', (t) => {
    const file = fileWith(t, ROW)
    assertRefused(/--strict.*"phone"/, ['encrypt', '--fields', 'v,phone', '--strict', '--out', file, file])
    assert.deepEqual([read(file), fs.readdirSync(path.dirname(file))], [ROW, ['file']])
  })
})

describe('--out', () => {
  test('- is standard output', () =>
    assert.deepEqual(open(succeed([...ENCRYPT, '--out', '-', '-'], ROW)), { v: 1 }))

  test('keeps the owner and permissions', POSIX, (t) => {
    const file = fileWith(t, ROW)
    // Only root can give a file away. Another user can give it to one of their groups.
    const owner = process.getuid() === 0 ? [1234, 5678] : [process.getuid(), process.getgroups().at(-1)]
    fs.chownSync(file, ...owner)
    fs.chmodSync(file, 0o640)
    succeed([...ENCRYPT, '--out', file, file])
    const { uid, gid, mode } = fs.statSync(file)
    assert.deepEqual([uid, gid, mode & 0o777], [...owner, 0o640])
  })

  test('writes through a symbolic link, even to a file that is not there yet', POSIX, (t) => {
    const file = fileWith(t, ROW)
    for (const target of ['file', 'new']) {
      const link = `${file}-to-${target}`
      fs.symlinkSync(target, link)
      succeed([...ENCRYPT, '--out', link], ROW)
      assert.ok(fs.lstatSync(link).isSymbolicLink())
      assert.deepEqual(open(read(link)), { v: 1 })
    }
  })

  test('warns that a hard link keeps the plaintext', (t) => {
    const file = fileWith(t, ROW)
    fs.linkSync(file, `${file}.other`)
    assertRefused(/hard links/, [...ENCRYPT, '--strict', '--out', file, file])
  })

  test('is never the key file', (t) => {
    const file = fileWith(t, key)
    assertRefused(/key file/, [...ENCRYPT, '--key-file', file, '--out', file], ROW)
    assert.equal(read(file), key)
  })

  test('does not replace an input that changed meanwhile', async (t) => {
    const file = fileWith(t, ROW.repeat(3e5))
    const child = spawn(process.execPath, [COMMAND, ...ENCRYPT, '--out', file, file], { env })
    const [exit, stderr] = [once(child, 'exit'), child.stderr.toArray()]
    while (child.exitCode === null && fs.readdirSync(path.dirname(file)).length === 1) await sleep(1)
    fs.appendFileSync(file, '{"v":2}\n')
    assert.deepEqual(await exit, [1, null])
    assert.match((await stderr).join(''), /changed while/)
    assert.ok(read(file).endsWith(`${ROW}{"v":2}\n`))
  })
})

test('a redirection to the input file is refused', POSIX, (t) => {
  const file = fileWith(t, ROW)
  assert.match(inShell('"$@" "$0" >> "$0"', file).stderr, /use --out/)
  assert.equal(read(file), ROW)
})

test('an export that is not JSON is named, with the way to export JSON', () => {
  for (const [kind, input] of [
    ['CSV', 'id,v\r\n1,secret\r\n'],
    ['CSV', '"id";"v"\n'],
    ['TSV', 'id\tv\n1\tsecret\n'],
    ['aligned table', ' id |   v\n----+--------\n  1 | secret\n(1 row)\n'],
    ['aligned table', '  row_to_json\n--------------\n {"v":"secret"}\n'],
    ['aligned table', '+----+\n| id |\n'],
    ['header line', 'row_to_json\n{"v":"secret"}\n'],
    ['SQL dump', "INSERT INTO users VALUES (1,'secret');\n"],
  ]) {
    assertRefused(new RegExp(`${kind}.*row_to_json`), ENCRYPT, input)
  }
})

test('-h, --version and a misspelt flag', () => {
  assert.equal(succeed(['encrypt', '-h']), succeed(['--help']))
  assert.equal(succeed(['--version']), `${require('../../package.json').version}\n`)
  assertRefused(/Unknown flag --feilds\. Did you mean --fields\?/, ['encrypt', '--feilds', 'v'], ROW)
  assertRefused(/Unknown flag -fields\. Did you mean --fields\?/, ['encrypt', '-fields', 'v'], ROW)
  assertRefused(/Did you mean --dry-run\?/, [...ENCRYPT, '--dryrun'], ROW)
})

describe('--key-file', () => {
  const other = { POLYCIPHER_KEYS: FieldCipher.generateKey(), VAULT: key }
  const withFile = (t, content, args = ENCRYPT) => [[...args, '--key-file', fileWith(t, content)], ROW, other]

  test('wins over the environment, however it was typed', (t) => {
    for (const content of [
      `A=1\n   \nPOLYCIPHER_KEYS=${key}\n`,
      `A=1\n  # comment\n\texport POLYCIPHER_KEYS = '${key}' # new\n`,
      `A=1\rPOLYCIPHER_KEYS=${key}, ${other.POLYCIPHER_KEYS}\r`,
      'POLYCIPHER_KEYS=${VAULT}',
      ` "${key}" # new\r${other.POLYCIPHER_KEYS}`,
    ]) {
      assert.deepEqual(open(succeed(...withFile(t, content))), { v: 1 })
    }
  })

  test('with no key is refused', (t) => {
    for (const content of [
      '',
      '# none\n',
      'POLYCIPHER_KEYS=\n',
      `POLYCIPHER_KEY=${key}`,
      `APP_KEY=base64:${key}`,
      'POLYCIPHER_FROM_KEY=secret',
    ]) {
      assertRefused(/holds no key/, ...withFile(t, content))
    }
  })

  test("with only the old format's key says where the new one comes from", (t) => {
    const migrate = ['migrate', '--from', 'plain', '--fields', 'v']
    assertWarns(/environment's is used/, ...withFile(t, 'POLYCIPHER_FROM_KEY=a', migrate))
    assertRefused(/holds no key/, ...withFile(t, 'POLYCIPHER_FROM_KEY=a\nPOLYCIPHER_KEYS=', migrate))
    assertRefused(/bare key/, ...withFile(t, `POLYCIPHER_FROM_KEY=a\n${key}`, migrate))
  })

  test('an unexpanded reference is refused, there and in each variable', (t) => {
    assertRefused(/POLYCIPHER_KEYS.*unexpanded/, ...withFile(t, 'POLYCIPHER_KEYS=${ABSENT}'))
    const migrate = ['migrate', '--from', 'json-crypto', '--fields', 'v']
    for (const name of ['POLYCIPHER_KEYS', 'POLYCIPHER_FROM_KEY', 'POLYCIPHER_FROM_IV'])
      assertRefused(new RegExp(`${name}.*unexpanded`), migrate, ROW, { ...other, [name]: '${VAULT_APP_KEY}' })
  })
})
